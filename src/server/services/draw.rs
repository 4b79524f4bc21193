//! `DrawService`: cycles, terms and panels. Invitations and substitutes are in `seats`.

use std::sync::Arc;

use tokio::sync::mpsc;
use tokio_stream::wrappers::ReceiverStream;
use tonic::{Request, Response};

use super::{Answer, Call, page, seats};
use crate::api::people::{Names, panel};
use crate::api::proto::draw_service_server::DrawService;
use crate::api::proto::*;
use crate::api::settings;
use crate::assembly::command::Command;
use crate::assembly::part::Seating;
use crate::assembly::settings::Settings;
use crate::assembly::timeline::Awaited;
use crate::daemon::Daemon;
use crate::daemon::driver::until_stopped;
use crate::daemon::hosted::{Hosted, Turn};
use crate::daemon::status;
use crate::daemon::work::{Answers, heavy};
use crate::error::{Code, Error, Result};
use crate::ledger::{Outcome, Source, drand};

pub struct Draw(pub Arc<Daemon>);

/// For changes that may lead to planning.
fn plan_with(
    hosted: &Hosted,
    actor: &str,
    change: impl FnOnce(&mut Turn<'_>) -> Result<()> + Send,
) -> Result<Option<Status>> {
    heavy(|| hosted.change(actor, change)).map(|()| Some(hosted.status()))
}

#[tonic::async_trait]
impl DrawService for Draw {
    async fn commit(&self, request: Request<CommitRequest>) -> Answer<CommitResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, actor, request| {
            Ok(CommitResponse {
                status: plan_with(hosted, actor, |turn| {
                    turn.commit(&request.randomness.unwrap_or_default())
                })?,
            })
        })
        .await
    }

    async fn renew(&self, request: Request<RenewRequest>) -> Answer<RenewResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, actor, request| {
            Ok(RenewResponse {
                status: plan_with(hosted, actor, |turn| renew(turn, request))?,
            })
        })
        .await
    }

    async fn get_status(&self, request: Request<GetStatusRequest>) -> Answer<GetStatusResponse> {
        Ok(Response::new(GetStatusResponse {
            status: Some(
                Call::admit(&self.0, request, |it| &it.assembly)?
                    .hosted
                    .status(),
            ),
        }))
    }

    async fn announce_term(
        &self,
        request: Request<AnnounceTermRequest>,
    ) -> Answer<AnnounceTermResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, actor, request| {
            hosted.change(actor, |turn| {
                turn.announce(request.term, &request.randomness.unwrap_or_default())
            })?;
            Ok(AnnounceTermResponse {
                status: Some(hosted.status()),
            })
        })
        .await
    }

    async fn release_term(
        &self,
        request: Request<ReleaseTermRequest>,
    ) -> Answer<ReleaseTermResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, actor, request| {
            Ok(ReleaseTermResponse {
                result: Some(release(hosted, actor, request)?),
            })
        })
        .await
    }

    async fn submit_randomness(
        &self,
        request: Request<SubmitRandomnessRequest>,
    ) -> Answer<SubmitRandomnessResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, actor, request| {
            Ok(SubmitRandomnessResponse {
                status: plan_with(hosted, actor, |turn| submit(turn, request.value))?,
            })
        })
        .await
    }

    async fn abandon(&self, request: Request<AbandonRequest>) -> Answer<AbandonResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, actor, request| {
            let command = Command::Abandon {
                announcement_only: request.announcement_only,
                reason: request.reason.trim().to_owned(),
            };
            hosted.change(actor, |turn| {
                turn.submit(command).and_then(|()| turn.catch_up())
            })?;
            Ok(AbandonResponse {
                status: Some(hosted.status()),
            })
        })
        .await
    }

    async fn get_panel(&self, request: Request<GetPanelRequest>) -> Answer<GetPanelResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, _, request| {
            let state = hosted.stored.state();
            Ok(GetPanelResponse {
                panel: Some(panel(
                    &hosted.stored,
                    &state,
                    state.timeline.position(request.cycle, request.term)?,
                )?),
            })
        })
        .await
    }

    async fn list_panels(&self, request: Request<ListPanelsRequest>) -> Answer<ListPanelsResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, _, request| {
            let state = hosted.stored.state();
            let cycle = state.timeline.cycle(request.cycle)?;
            let (panels, next_page_token) =
                page(&request.page_token, cycle.released as usize, |at| {
                    panel(&hosted.stored, &state, cycle.first_position + at)
                })?;
            Ok(ListPanelsResponse {
                panels,
                next_page_token,
            })
        })
        .await
    }

    async fn get_sitting_body(
        &self,
        request: Request<GetSittingBodyRequest>,
    ) -> Answer<GetSittingBodyResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, _, request| {
            let state = hosted.stored.state();
            let sitting = state.sitting_at(
                request
                    .time
                    .unwrap_or_else(|| hosted.now().max(state.timeline.time())),
            );
            let names = Names::read(
                &hosted.stored,
                &state,
                sitting.iter().map(|&(_, seating)| seating),
            )?;
            let gone = |(_, (_, member)): &&(usize, Seating)| {
                state
                    .register
                    .now(member.row)
                    .is_none_or(|record| record.barred || record.count < member.nth)
            };
            let named = |&(position, seating): &(usize, Seating)| names.member(position, seating);
            let no_longer_eligible = sitting
                .iter()
                .filter(gone)
                .map(named)
                .filter(|member| !member.erased)
                .map(|member| member.id)
                .collect();
            Ok(GetSittingBodyResponse {
                members: sitting.iter().map(named).collect(),
                no_longer_eligible,
                columns: names.columns,
            })
        })
        .await
    }

    async fn open_wave(&self, request: Request<OpenWaveRequest>) -> Answer<OpenWaveResponse> {
        Call::admit(&self.0, request, |it| &it.assembly)?
            .answer(seats::open_wave)
            .await
    }

    async fn list_invitations(
        &self,
        request: Request<ListInvitationsRequest>,
    ) -> Answer<ListInvitationsResponse> {
        Call::admit(&self.0, request, |it| &it.assembly)?
            .answer(|hosted, _, request| seats::list_invitations(hosted, &request))
            .await
    }

    async fn record_replies(
        &self,
        request: Request<RecordRepliesRequest>,
    ) -> Answer<RecordRepliesResponse> {
        Call::admit(&self.0, request, |it| &it.assembly)?
            .answer(seats::record_replies)
            .await
    }

    async fn close_wave(&self, request: Request<CloseWaveRequest>) -> Answer<CloseWaveResponse> {
        Call::admit(&self.0, request, |it| &it.assembly)?
            .answer(seats::close_wave)
            .await
    }

    async fn substitute(&self, request: Request<SubstituteRequest>) -> Answer<SubstituteResponse> {
        Call::admit(&self.0, request, |it| &it.assembly)?
            .answer(seats::substitute)
            .await
    }

    type WatchEventsStream = Answers<WatchEventsResponse>;

    async fn watch_events(
        &self,
        request: Request<WatchEventsRequest>,
    ) -> Answer<Self::WatchEventsStream> {
        let Call {
            hosted, request, ..
        } = Call::admit(&self.0, request, |it| &it.assembly)?;
        let size = hosted.stored.timeline().tree.size();
        if request.start_index > size {
            let cause = format!(
                "the log has only {size} entries, so there is no entry {} to resume from",
                request.start_index
            );
            return Err(Error::worded(
                Code::InvalidArgument,
                cause,
                "if you have seen more, the daemon was restored from an older backup: start from 0",
            )
            .into());
        }
        let (sender, receiver) = mpsc::channel(16);
        tokio::spawn(until_stopped(
            hosted.clone(),
            watch(hosted, request.start_index as usize, sender),
        ));
        Ok(Response::new(Box::pin(ReceiverStream::new(receiver))))
    }
}

fn renew(turn: &mut Turn<'_>, request: RenewRequest) -> Result<()> {
    let timeline = turn.timeline();
    timeline.cycle(0)?;
    let settings = if request.settings.is_some() {
        settings::from_wire(request.settings)?
    } else {
        Settings::clone(&timeline.settings)
    };
    let cooling_off = request.cooling_off.unwrap_or(settings.cooling_off);
    turn.begin_cycle(
        Settings {
            cooling_off,
            ..settings
        },
        &request.randomness.unwrap_or_default(),
    )
}

fn release(
    hosted: &Hosted,
    actor: &str,
    request: ReleaseTermRequest,
) -> Result<release_term_response::Result> {
    let ReleaseTermRequest {
        cycle,
        term,
        randomness,
        ..
    } = request;
    // A released panel needs no turn, and so can be had even while changes are stopped.
    let mut state = hosted.stored.state();
    if state.timeline.position(cycle, term).is_err()
        && state.timeline.cycle(cycle)?.commitment.cycle == state.timeline.cycle_number()
    {
        let cycle = state.timeline.cycle_number();
        drop(state);
        state = hosted.change(actor, |turn| {
            if turn.timeline().cycle_number() == cycle {
                turn.announce(term, &randomness.unwrap_or_default())?;
            }
            Ok(hosted.stored.state())
        })?;
    }
    match (
        state.timeline.position(cycle, term),
        &state.timeline.awaited,
    ) {
        (Ok(position), _) => {
            panel(&hosted.stored, &state, position).map(release_term_response::Result::Panel)
        }
        (Err(_), Some(awaited))
            if awaited.term == Some(term)
                && [0, state.timeline.cycle_number()].contains(&cycle) =>
        {
            Ok(release_term_response::Result::Awaited(
                hosted
                    .status()
                    .awaited
                    .unwrap_or_else(|| status::awaited(&state.timeline, awaited, None)),
            ))
        }
        (Err(error), _) => Err(error),
    }
}

fn submit(turn: &mut Turn<'_>, value: Option<submit_randomness_request::Value>) -> Result<()> {
    use submit_randomness_request::Value;
    let timeline = turn.timeline();
    let outcome = match (value, &timeline.awaited) {
        (Some(Value::CeremonyOutcome(text)), _) => Outcome::Ceremony(text.trim().to_owned()),
        (
            Some(Value::DrandRoundJson(json)),
            Some(Awaited {
                source: Source::Drand { round },
                ..
            }),
        ) => Outcome::Drand(drand::signature_in(&json, *round)?),
        _ => return Err(timeline.nothing_awaited()),
    };
    turn.resolve(outcome)
}

async fn watch(
    hosted: Arc<Hosted>,
    mut next: usize,
    sender: mpsc::Sender<Result<WatchEventsResponse, tonic::Status>>,
) {
    let mut changed = hosted.changed.subscribe();
    loop {
        let timeline = hosted.stored.timeline();
        for logged in &timeline.log[next..] {
            if sender
                .send(Ok(WatchEventsResponse {
                    entry: Some(status::log_entry(logged)),
                }))
                .await
                .is_err()
            {
                return;
            }
        }
        next = timeline.log.len();
        tokio::select! {
            _ = changed.changed() => {}
            () = sender.closed() => return,
        }
    }
}
