//! The one table of operations: what each takes and gives, who may call it, and its JSON routes.
//!
//! The door's checks, the gRPC handlers, the JSON routes and the OpenAPI file all come from it.

use super::access::{ADMIN, ANY_ROLE, AUDITOR, Access, BACKUP, CLERK, CLERK_OR_AUDITOR, PUBLIC};
use super::proto;
use super::route::{JsonRoute, delete, get, post, put};
use super::streams::{Answers, ApiResponse, Streams, Upload};

/// Hands the whole table to another macro, which makes something of each row.
///
/// A row begins with the RPC's name in the proto. `function` is the name of the function in
/// `daemon/operations` that does the work. The lines after it are fields of [`Operation`].
macro_rules! with_operations {
    ($make:ident) => {
        $make! {
            EnrollmentService.CreateAssembly {
                request: proto::CreateAssemblyRequest,
                response: proto::CreateAssemblyResponse,
                function: create_assembly,
                access: CLERK,
                json: &[post("/api/v1/assemblies")],
            }

            EnrollmentService.ListAssemblies {
                request: proto::ListAssembliesRequest,
                response: proto::ListAssembliesResponse,
                function: list_assemblies,
                access: PUBLIC,
                json: &[get("/api/v1/assemblies").with_cookie()],
                never_waits: true,
            }

            EnrollmentService.UpdateSettings {
                request: proto::UpdateSettingsRequest,
                response: proto::UpdateSettingsResponse,
                function: update_settings,
                access: CLERK,
                json: &[put("/api/v1/assemblies/{assembly}/settings").assembly_in("settings.name")],
            }

            EnrollmentService.Enroll {
                request: Upload<proto::EnrollRequest>,
                response: proto::EnrollResponse,
                function: enroll,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/people").needing(&["people"])],
            }

            EnrollmentService.Rename {
                request: proto::RenameRequest,
                response: proto::RenameResponse,
                function: rename,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/renamings")],
            }

            EnrollmentService.ListRenamings {
                request: proto::ListRenamingsRequest,
                response: proto::ListRenamingsResponse,
                function: list_renamings,
                access: CLERK_OR_AUDITOR,
                json: &[get("/api/v1/assemblies/{assembly}/renamings")],
            }

            EnrollmentService.UpdatePerson {
                request: proto::UpdatePersonRequest,
                response: proto::UpdatePersonResponse,
                function: update_person,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/people/update")],
            }

            EnrollmentService.Withdraw {
                request: proto::WithdrawRequest,
                response: proto::WithdrawResponse,
                function: withdraw,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/people/withdraw")],
            }

            EnrollmentService.Erase {
                request: proto::EraseRequest,
                response: proto::EraseResponse,
                function: erase,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/people/erase")],
            }

            EnrollmentService.ListDue {
                request: proto::ListDueRequest,
                response: proto::ListDueResponse,
                function: list_due,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/people/due")],
            }

            EnrollmentService.EraseDue {
                request: proto::EraseDueRequest,
                response: proto::EraseDueResponse,
                function: erase_due,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/people/erase-due")],
            }

            EnrollmentService.GetPerson {
                request: proto::GetPersonRequest,
                response: proto::GetPersonResponse,
                function: get_person,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/people/lookup")],
            }

            EnrollmentService.ListPeople {
                request: proto::ListPeopleRequest,
                response: Answers<proto::ListPeopleResponse>,
                function: list_people,
                access: CLERK,
                json: &[get("/api/v1/assemblies/{assembly}/people")],
            }

            EnrollmentService.SummarizeRegister {
                request: proto::SummarizeRegisterRequest,
                response: proto::SummarizeRegisterResponse,
                function: summarize_register,
                access: CLERK_OR_AUDITOR,
                json: &[get("/api/v1/assemblies/{assembly}/summary").with_cookie()],
            }

            EnrollmentService.GetReceipt {
                request: proto::GetReceiptRequest,
                response: proto::GetReceiptResponse,
                function: get_receipt,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/people/receipt")],
            }

            DrawService.Commit {
                request: proto::CommitRequest,
                response: proto::CommitResponse,
                function: commit,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/commit")],
            }

            DrawService.Renew {
                request: proto::RenewRequest,
                response: proto::RenewResponse,
                function: renew,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/renew")],
            }

            DrawService.GetStatus {
                request: proto::GetStatusRequest,
                response: proto::GetStatusResponse,
                function: get_status,
                access: PUBLIC,
                json: &[get("/api/v1/assemblies/{assembly}").with_cookie()],
                never_waits: true,
            }

            DrawService.AnnounceTerm {
                request: proto::AnnounceTermRequest,
                response: proto::AnnounceTermResponse,
                function: announce_term,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/terms/{term}/announce")],
            }

            DrawService.ReleaseTerm {
                request: proto::ReleaseTermRequest,
                response: proto::ReleaseTermResponse,
                function: release_term,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/terms/{term}/release")],
            }

            DrawService.SubmitRandomness {
                request: proto::SubmitRandomnessRequest,
                response: proto::SubmitRandomnessResponse,
                function: submit_randomness,
                access: CLERK,
                json: &[
                    post("/api/v1/assemblies/{assembly}/randomness")
                        .needing(&["ceremonyOutcome", "drandRoundJson"]),
                ],
            }

            DrawService.Abandon {
                request: proto::AbandonRequest,
                response: proto::AbandonResponse,
                function: abandon,
                access: CLERK,
                json: &[
                    post("/api/v1/assemblies/{assembly}/abandon").needing(&["announcementOnly"]),
                ],
            }

            DrawService.Resume {
                request: proto::ResumeRequest,
                response: proto::ResumeResponse,
                function: resume,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/resume")],
            }

            DrawService.GetPanel {
                request: proto::GetPanelRequest,
                response: proto::GetPanelResponse,
                function: get_panel,
                access: CLERK_OR_AUDITOR,
                json: &[get("/api/v1/assemblies/{assembly}/terms/{term}/panel")],
            }

            DrawService.ListPanels {
                request: proto::ListPanelsRequest,
                response: proto::ListPanelsResponse,
                function: list_panels,
                access: CLERK_OR_AUDITOR,
                json: &[get("/api/v1/assemblies/{assembly}/panels")],
            }

            DrawService.GetSittingBody {
                request: proto::GetSittingBodyRequest,
                response: proto::GetSittingBodyResponse,
                function: get_sitting_body,
                access: CLERK_OR_AUDITOR,
                json: &[get("/api/v1/assemblies/{assembly}/sitting-body")],
            }

            DrawService.OpenWave {
                request: proto::OpenWaveRequest,
                response: proto::OpenWaveResponse,
                function: open_wave,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/terms/{term}/waves")],
            }

            DrawService.ListInvitations {
                request: proto::ListInvitationsRequest,
                response: proto::ListInvitationsResponse,
                function: list_invitations,
                access: CLERK_OR_AUDITOR,
                json: &[get("/api/v1/assemblies/{assembly}/terms/{term}/invitations")],
            }

            DrawService.RecordReplies {
                request: proto::RecordRepliesRequest,
                response: proto::RecordRepliesResponse,
                function: record_replies,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/terms/{term}/replies")],
            }

            DrawService.CloseWave {
                request: proto::CloseWaveRequest,
                response: proto::CloseWaveResponse,
                function: close_wave,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/terms/{term}/waves/close")],
            }

            DrawService.Substitute {
                request: proto::SubstituteRequest,
                response: proto::SubstituteResponse,
                function: substitute,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/substitutions")],
            }

            DrawService.Reinstate {
                request: proto::ReinstateRequest,
                response: proto::ReinstateResponse,
                function: reinstate,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/reinstatements")],
            }

            DrawService.WatchEvents {
                request: proto::WatchEventsRequest,
                response: Answers<proto::WatchEventsResponse>,
                function: watch_events,
                access: ANY_ROLE,
                json: &[get("/api/v1/assemblies/{assembly}/events")],
                never_waits: true,
            }

            VolunteerService.Mail {
                request: proto::MailRequest,
                response: proto::MailResponse,
                function: mail,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/terms/{term}/mailings")],
            }

            VolunteerService.ListLetters {
                request: proto::ListLettersRequest,
                response: proto::ListLettersResponse,
                function: list_letters,
                access: CLERK,
                json: &[get("/api/v1/assemblies/{assembly}/terms/{term}/letters")],
            }

            VolunteerService.ListQuestions {
                request: proto::ListQuestionsRequest,
                response: proto::ListQuestionsResponse,
                function: list_questions,
                access: CLERK_OR_AUDITOR,
                json: &[get("/api/v1/assemblies/{assembly}/questions")],
            }

            VolunteerService.Register {
                request: proto::RegisterRequest,
                response: proto::RegisterResponse,
                function: register,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/volunteers").needing(&["replies"])],
            }

            VolunteerService.GetRegistration {
                request: proto::GetRegistrationRequest,
                response: proto::GetRegistrationResponse,
                function: get_registration,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/volunteers/lookup")],
            }

            VolunteerService.ListRegistrations {
                request: proto::ListRegistrationsRequest,
                response: proto::ListRegistrationsResponse,
                function: list_registrations,
                access: CLERK,
                json: &[get("/api/v1/assemblies/{assembly}/volunteers")],
            }

            VolunteerService.Forget {
                request: proto::ForgetRequest,
                response: proto::ForgetResponse,
                function: forget,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/volunteers/forget")],
            }

            VolunteerService.GetPool {
                request: proto::GetPoolRequest,
                response: proto::GetPoolResponse,
                function: get_pool,
                access: CLERK_OR_AUDITOR,
                json: &[get("/api/v1/assemblies/{assembly}/pool")],
            }

            VolunteerService.ClosePool {
                request: proto::ClosePoolRequest,
                response: proto::ClosePoolResponse,
                function: close_pool,
                access: CLERK,
                json: &[post("/api/v1/assemblies/{assembly}/terms/{term}/close-pool")],
            }

            VolunteerService.ListTickets {
                request: proto::ListTicketsRequest,
                response: proto::ListTicketsResponse,
                function: list_tickets,
                access: AUDITOR,
                json: &[get("/api/v1/assemblies/{assembly}/tickets")],
            }

            VolunteerService.ListFormerMembers {
                request: proto::ListFormerMembersRequest,
                response: proto::ListFormerMembersResponse,
                function: list_former_members,
                access: CLERK,
                json: &[get("/api/v1/assemblies/{assembly}/former-members")],
            }

            AuditService.ListLogEntries {
                request: proto::ListLogEntriesRequest,
                response: proto::ListLogEntriesResponse,
                function: list_log_entries,
                access: PUBLIC,
                json: &[get("/api/v1/assemblies/{assembly}/log").with_cookie()],
                never_waits: true,
            }

            AuditService.GetCheckpoint {
                request: proto::GetCheckpointRequest,
                response: proto::GetCheckpointResponse,
                function: get_checkpoint,
                access: PUBLIC,
                json: &[
                    get("/api/v1/assemblies/{assembly}/checkpoint.json").with_cookie(),
                    get("/api/v1/assemblies/{assembly}/checkpoint").giving_text().with_cookie(),
                ],
                never_waits: true,
            }

            AuditService.GetInclusionProof {
                request: proto::GetInclusionProofRequest,
                response: proto::GetInclusionProofResponse,
                function: get_inclusion_proof,
                access: PUBLIC,
                json: &[get("/api/v1/assemblies/{assembly}/proofs/inclusion").with_cookie()],
                never_waits: true,
            }

            AuditService.GetConsistencyProof {
                request: proto::GetConsistencyProofRequest,
                response: proto::GetConsistencyProofResponse,
                function: get_consistency_proof,
                access: PUBLIC,
                json: &[get("/api/v1/assemblies/{assembly}/proofs/consistency").with_cookie()],
                never_waits: true,
            }

            AuditService.GetReport {
                request: proto::GetReportRequest,
                response: proto::GetReportResponse,
                function: get_report,
                access: PUBLIC,
                json: &[get("/api/v1/assemblies/{assembly}/report").with_cookie()],
            }

            AuditService.GetPlanStructure {
                request: proto::GetPlanStructureRequest,
                response: proto::GetPlanStructureResponse,
                function: get_plan_structure,
                access: AUDITOR,
                json: &[get("/api/v1/assemblies/{assembly}/plan").with_cookie()],
            }

            // The auditor's bundle takes `AUDITORS_BUNDLE` on top of this.
            AuditService.ExportBundle {
                request: proto::ExportBundleRequest,
                response: Answers<proto::ExportBundleResponse>,
                function: export_bundle,
                access: PUBLIC,
                json: &[
                    get("/api/v1/assemblies/{assembly}/bundle")
                        .fixing("auditor", false)
                        .giving_file("{assembly}.bundle")
                        .with_cookie(),
                    get("/api/v1/assemblies/{assembly}/auditor-bundle")
                        .fixing("auditor", true)
                        .giving_file("{assembly}-auditor.bundle"),
                ],
            }

            AdminService.CreateToken {
                request: proto::CreateTokenRequest,
                response: proto::CreateTokenResponse,
                function: create_token,
                access: ADMIN,
                json: &[post("/api/v1/tokens")],
            }

            AdminService.ListTokens {
                request: proto::ListTokensRequest,
                response: proto::ListTokensResponse,
                function: list_tokens,
                access: ADMIN,
                json: &[get("/api/v1/tokens")],
            }

            AdminService.RevokeToken {
                request: proto::RevokeTokenRequest,
                response: proto::RevokeTokenResponse,
                function: revoke_token,
                access: ADMIN,
                json: &[delete("/api/v1/tokens/{name}")],
            }

            AdminService.CorrectDate {
                request: proto::CorrectDateRequest,
                response: proto::CorrectDateResponse,
                function: correct_date,
                access: ADMIN,
                json: &[post("/api/v1/assemblies/{assembly}/correct-date")],
            }

            AdminService.DeleteAssembly {
                request: proto::DeleteAssemblyRequest,
                response: proto::DeleteAssemblyResponse,
                function: delete_assembly,
                access: ADMIN,
                json: &[post("/api/v1/assemblies/{assembly}/delete")],
            }

            AdminService.SetPublished {
                request: proto::SetPublishedRequest,
                response: proto::SetPublishedResponse,
                function: set_published,
                access: ADMIN,
                json: &[put("/api/v1/assemblies/{assembly}/published").needing(&["published"])],
            }

            AdminService.Scrub {
                request: proto::ScrubRequest,
                response: proto::ScrubResponse,
                function: scrub,
                access: ADMIN,
                json: &[post("/api/v1/assemblies/{assembly}/scrub")],
            }

            // It is a POST because it resets the age of the last backup.
            AdminService.Backup {
                request: proto::BackupRequest,
                response: Answers<proto::BackupResponse>,
                function: backup,
                access: BACKUP,
                json: &[post("/api/v1/backups").giving_file("allot.backup")],
            }
        }
    };
}

pub(crate) use with_operations;

/// Who may have the bundle that shows unreleased seats. It is the one right that depends on a
/// request's content.
pub const AUDITORS_BUNDLE: Access = AUDITOR;

/// One row of the table.
#[derive(Debug)]
pub struct Operation {
    /// Such as `allot.v1.DrawService`.
    pub service: &'static str,
    /// Such as `/allot.v1.DrawService/Commit`.
    pub rpc_path: &'static str,
    /// Whether the request or the response is a stream.
    pub streams: bool,
    /// Whether the request is a stream.
    pub uploads: bool,
    pub access: Access,
    pub json: &'static [JsonRoute],
    /// Set only if the function touches nothing but the public log in memory. It then runs on the
    /// caller's thread, and answers even while every blocking thread is busy.
    pub never_waits: bool,
}

/// What a row says where it is silent.
const DEFAULTS: Operation = Operation {
    service: "",
    rpc_path: "",
    streams: false,
    uploads: false,
    access: ADMIN,
    json: &[],
    never_waits: false,
};

/// The type of an operation's request, through which generic code finds the row.
pub trait ApiRequest: Send + 'static {
    type Response: ApiResponse;
    const OPERATION: &'static Operation;
}

macro_rules! define_operations {
    ($($service:ident.$rpc:ident {
        request: $request:ty,
        response: $response:ty,
        function: $function:ident,
        $($field:ident: $value:expr,)*
    })*) => {
        $(impl ApiRequest for $request {
            type Response = $response;

            #[allow(clippy::needless_update, reason = "only some rows set every field")]
            const OPERATION: &'static Operation = &Operation {
                service: concat!("allot.v1.", stringify!($service)),
                rpc_path: concat!("/allot.v1.", stringify!($service), "/", stringify!($rpc)),
                streams: <$request>::STREAMS || <$response>::STREAMS,
                uploads: <$request>::STREAMS,
                $($field: $value,)*
                ..DEFAULTS
            };
        })*

        pub const OPERATIONS: &[&Operation] = &[$(<$request>::OPERATION),*];
    };
}

with_operations!(define_operations);

#[cfg(test)]
mod tests;
