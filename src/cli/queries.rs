//! Questions that several commands ask the daemon. Answers that come in pages are gathered.

use super::arguments::{WhichCycle, WhichTerm};
use super::client::Client;
use super::terminal::warn;
use crate::api::proto::{
    GetCheckpointRequest, GetCheckpointResponse, GetReportRequest, GetSittingBodyRequest,
    GetSittingBodyResponse, GetStatusRequest, ListAssembliesRequest, ListAssembliesResponse,
    ListInvitationsRequest, ListInvitationsResponse, ListLogEntriesRequest, LogEntry, Report,
    Status,
};
use crate::error::Result;
use crate::files::output::printable;
use crate::numbering::{Time, WaveNumber};
use crate::wording::uploads::ineligible_members;

const ENTRIES_A_PAGE: u32 = 1_000;

impl Client {
    pub async fn assemblies(&self) -> Result<ListAssembliesResponse> {
        let request = ListAssembliesRequest::default();
        let answer = self.enrollment().list_assemblies(request).await?;
        Ok(answer.into_inner())
    }

    pub async fn status(&self, assembly: &str) -> Result<Status> {
        let request = GetStatusRequest {
            assembly: assembly.into(),
        };
        let answer = self.draw().get_status(request).await?.into_inner();
        Ok(answer.status.unwrap_or_default())
    }

    /// The register's column of ids, if the settings name one.
    pub async fn id_column(&self, assembly: &str) -> Result<Option<String>> {
        let settings = self.status(assembly).await?.settings;
        let column = settings.map(|settings| settings.id_column);
        Ok(column.filter(|column| !column.is_empty()))
    }

    pub async fn report(&self, assembly: &str, cycle: WhichCycle) -> Result<Report> {
        let request = GetReportRequest {
            assembly: assembly.into(),
            cycle: cycle.to_wire(),
            ..Default::default()
        };
        let answer = self.audit().get_report(request).await?.into_inner();
        Ok(answer.report.unwrap_or_default())
    }

    pub async fn checkpoint(&self, assembly: &str) -> Result<GetCheckpointResponse> {
        let request = GetCheckpointRequest {
            assembly: assembly.into(),
        };
        Ok(self.audit().get_checkpoint(request).await?.into_inner())
    }

    /// All entries from this index on.
    pub async fn log_entries(&self, assembly: &str, from: u64) -> Result<Vec<LogEntry>> {
        let mut entries = Vec::new();
        let mut next_index = Some(from);

        while let Some(start_index) = next_index {
            let request = ListLogEntriesRequest {
                assembly: assembly.into(),
                start_index,
                page_size: ENTRIES_A_PAGE,
            };
            let page = self.audit().list_log_entries(request).await?.into_inner();
            entries.extend(page.entries);
            next_index = page.next_index;
        }
        Ok(entries)
    }

    /// A term's invitations: those of one wave, or else of all.
    pub async fn invitations(
        &self,
        which: &WhichTerm,
        wave: Option<WaveNumber>,
    ) -> Result<ListInvitationsResponse> {
        let mut invitations = Vec::new();
        let mut page_token = String::new();

        loop {
            let request = ListInvitationsRequest {
                assembly: which.name.clone(),
                term: which.term.0,
                cycle: which.cycle.to_wire(),
                wave: wave.map_or(0, |wave| wave.0),
                page_token,
            };
            let mut page = self.draw().list_invitations(request).await?.into_inner();
            invitations.append(&mut page.invitations);

            if page.next_page_token.is_empty() {
                page.invitations = invitations;
                return Ok(page);
            }
            page_token = page.next_page_token;
        }
    }

    /// Who sits at a time, or else now.
    pub async fn sitting_body(
        &self,
        assembly: &str,
        time: Option<Time>,
    ) -> Result<GetSittingBodyResponse> {
        let request = GetSittingBodyRequest {
            assembly: assembly.into(),
            time: time.map(|time| time.0),
            ..Default::default()
        };
        Ok(self.draw().get_sitting_body(request).await?.into_inner())
    }

    /// After a change to the register, warns of sitting members who need a substitute.
    pub async fn check_sitting_members(&self, assembly: &str) -> Result<()> {
        warn_of_ineligible_members(&self.sitting_body(assembly, None).await?);
        Ok(())
    }
}

pub fn warn_of_ineligible_members(body: &GetSittingBodyResponse) {
    if body.no_longer_eligible.is_empty() {
        return;
    }
    warn(&printable(&ineligible_members(&body.no_longer_eligible)));
}
