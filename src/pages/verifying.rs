//! How an outsider checks the draw.

use maud::{Markup, html};

use super::shown_cycle::{Medium, ShownCycle};
use crate::api::proto::{Entropy, Status};

pub fn section(cycle: &ShownCycle) -> Markup {
    let checkpoint = &cycle.view.checkpoint;

    html! {
        p {
            "Every step is written to a signed log that holds no personal data. "
            (source_of_randomness(cycle.entropy()))
        }
        ol.card.steps {
            li { (get_the_record(cycle)) }
            li { (check_the_record(cycle.status)) }
            li { (keep_the_checkpoint(cycle)) }
        }
        @if !checkpoint.is_empty() {
            h3 { "Today’s signed checkpoint" }
            pre { code { (checkpoint) } }
        }
        p.quiet {
            "The public bundle cannot show that the register is true, or repeat the draw. An "
            "auditor can repeat every step from the fuller bundle that "
            code { "allot export " (cycle.status.name) " --auditor" } " makes."
        }
    }
}

fn source_of_randomness(entropy: Entropy) -> &'static str {
    match entropy {
        Entropy::Unspecified | Entropy::Local => {
            "The random numbers come from the operator’s own computer, so you must trust the \
             operator not to have chosen them."
        }
        Entropy::Drand => {
            "The random numbers come from drand, a public beacon, and each is named in the log \
             before it exists."
        }
        Entropy::Ceremony => {
            "The random numbers come from public ceremonies, each described in the log \
             beforehand. Witnesses must confirm that the numbers entered are the ones they saw."
        }
    }
}

fn get_the_record(cycle: &ShownCycle) -> Markup {
    let file = bundle_file(cycle.status);

    html! {
        strong { "Get the record. " }
        @if cycle.medium == Medium::Served {
            @let address = cycle.download_address("bundle");
            a href=(address) download=(file) { "Download the public bundle" } "."
        } @else {
            "Ask the council for the public bundle, which it makes with:"
            pre { code { "allot export " (cycle.status.name) " --output " (file) } }
        }
    }
}

fn check_the_record(status: &Status) -> Markup {
    html! {
        strong { "Check it on your own computer. " }
        "This tests the signatures, the order of the steps and any beacon numbers. Compare the "
        "key with one that the council has published elsewhere."
        pre { code { (verify_command(status)) } }
    }
}

fn keep_the_checkpoint(cycle: &ShownCycle) -> Markup {
    let file = format!("{}.checkpoint", cycle.status.name);

    html! {
        strong { "Keep today’s checkpoint. " }
        @if cycle.medium == Medium::Served {
            @let address = cycle.download_address("checkpoint");
            a href=(address) download=(file) { "Download the checkpoint" } "."
        } @else {
            "Save the text below as " code { (file) } "."
        }
        " With a later bundle, it shows that nothing up to today was rewritten."
        pre { code { (verify_command(cycle.status)) " --since " (file) } }
    }
}

fn bundle_file(status: &Status) -> String {
    format!("{}.bundle", status.name)
}

fn verify_command(status: &Status) -> String {
    let bundle = bundle_file(status);
    format!("allot verify {bundle} --key {}", status.verifier_key)
}
