//! `former-members`: a register for another assembly.

use crate::api::proto::ListFormerMembersRequest;
use crate::cli::client::Connection;
use crate::cli::commands::Run;
use crate::cli::output::Destination;
use crate::cli::terminal::note;
use crate::error::Result;
use crate::letters::former_member_table;

/// Write those whose term has ended as a register that another assembly can enroll
#[derive(clap::Args)]
pub struct FormerMembers {
    /// The assembly
    name: String,
    /// Also those whose term has not ended
    #[arg(long)]
    include_sitting: bool,
    #[command(flatten)]
    destination: Destination,
}

impl Run for FormerMembers {
    async fn run(self, connection: &Connection) -> Result<()> {
        let client = connection.open().await?;
        let mut request = ListFormerMembersRequest {
            assembly: self.name,
            include_sitting: self.include_sitting,
            page_token: String::new(),
        };

        let mut members = Vec::new();
        let columns = loop {
            let answer = client
                .volunteers()
                .list_former_members(request.clone())
                .await?;
            let page = answer.into_inner();
            members.extend(page.members);

            if page.next_page_token.is_empty() {
                break page.columns;
            }
            request.page_token = page.next_page_token;
        };

        if members.is_empty() && !self.include_sitting {
            note(
                "Nobody is listed. Without a schedule, a term ends only when its successors are \
                 drawn; --include-sitting lists its members before that.",
            );
        }
        let table = former_member_table(&columns, members);
        self.destination.write_table(&table)
    }
}
