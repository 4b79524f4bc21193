//! Why an assembly is not deleted, and what is refused once it has been, in words.

use super::{Explanation, explain};
use crate::error::deletion::DeletionRefusal;
use crate::limits;

pub fn refusal(refusal: &DeletionRefusal) -> Explanation {
    match refusal {
        DeletionRefusal::Unconfirmed => explain(
            "deleting an assembly cannot be undone, and its name was not repeated",
            "repeat the name exactly, with --confirm NAME; programs send it as `confirm_name`",
        ),
        DeletionRefusal::UnfitReason => explain(
            format!(
                "the reason must be one line of 1 to {} bytes",
                limits::PUBLIC_TEXT_BYTES
            ),
            "say why with --reason; the text stays on record, so name nobody",
        ),
        DeletionRefusal::Deleted { name } => explain(
            format!("the assembly {name} has been deleted"),
            "`allot list --deleted` shows who deleted it, when and why",
        ),
        DeletionRefusal::NameRetired { name } => explain(
            format!("an assembly called {name} was deleted, and its name is not given out again"),
            "choose another name",
        ),
        DeletionRefusal::FilesRemain { name, error } => explain(
            format!(
                "{name} is deleted, but some of its files are still on disk: {}",
                error.cause()
            ),
            "mend the disk and restart the daemon, which then removes them",
        ),
    }
}
