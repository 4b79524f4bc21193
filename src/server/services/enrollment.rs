//! `EnrollmentService`: assemblies and their registers.

use std::sync::Arc;
use std::time::Duration;

use prost::Message;
use tokio::sync::mpsc;
use tonic::{Request, Response, Streaming};

use super::{Answer, Call, PAGE_BYTES, caller};
use crate::api::proto::enrollment_service_server::EnrollmentService;
use crate::api::proto::{self, *};
use crate::api::settings;
use crate::assembly::part::Member;
use crate::assembly::register::{Fields, Mode};
use crate::assembly::state::Assembly;
use crate::daemon::Daemon;
use crate::daemon::hosted::Hosted;
use crate::daemon::work::{Answers, answers, blocking};
use crate::error::{Code, Error, Result};
use crate::population::text::fold;
use crate::store::{Intent, backup};

/// An enrollment holds the assembly's turn, so a stalled one must not hold it for ever.
const PATIENCE: Duration = Duration::from_secs(60);

pub struct Enrollment(pub Arc<Daemon>);

#[tonic::async_trait]
impl EnrollmentService for Enrollment {
    async fn create_assembly(
        &self,
        request: Request<CreateAssemblyRequest>,
    ) -> Answer<CreateAssemblyResponse> {
        let (daemon, caller) = (self.0.clone(), caller(&request));
        let hosted = blocking(move || {
            daemon.create(&caller, settings::from_wire(request.into_inner().settings)?)
        })
        .await?;
        Ok(Response::new(CreateAssemblyResponse {
            status: Some(hosted.status()),
        }))
    }

    async fn list_assemblies(
        &self,
        request: Request<ListAssembliesRequest>,
    ) -> Answer<ListAssembliesResponse> {
        let caller = caller(&request);
        let statuses = self
            .0
            .assemblies()
            .into_iter()
            .map(|hosted| hosted.status());
        let assemblies: Vec<_> = statuses
            .filter(|status| caller.admit(&status.name, status.published).is_ok())
            .collect();
        if assemblies.is_empty() && caller.role().is_none() {
            caller.admit("", false)?;
        }
        let unavailable = self
            .0
            .unavailable()
            .into_iter()
            .filter(|(name, _)| caller.admit(name, false).is_ok())
            .collect();
        Ok(Response::new(ListAssembliesResponse {
            assemblies,
            unavailable,
        }))
    }

    async fn update_settings(
        &self,
        request: Request<UpdateSettingsRequest>,
    ) -> Answer<UpdateSettingsResponse> {
        let call = Call::admit(&self.0, request, |it| {
            it.settings.as_ref().map_or("", |settings| &settings.name)
        })?;
        call.answer(|hosted, actor, request| {
            let settings = settings::from_wire(request.settings)?;
            hosted.change(actor, |turn| {
                turn.writer
                    .configure(&turn.act(), settings, request.empty_register)
            })?;
            Ok(UpdateSettingsResponse {
                status: Some(hosted.status()),
            })
        })
        .await
    }

    async fn enroll(&self, request: Request<Streaming<EnrollRequest>>) -> Answer<EnrollResponse> {
        let (caller, mut stream) = (caller(&request), request.into_inner());
        let mut first = next_message(&mut stream).await?.unwrap_or_default();
        let hosted = self.0.assembly(&caller, &first.assembly)?;
        let (people, (sender, batches)) = (std::mem::take(&mut first.people), mpsc::channel(2));
        let mut enrolling = std::pin::pin!(blocking(move || enroll(
            &hosted,
            caller.name(),
            first,
            batches
        )));
        tokio::select! {
            answer = &mut enrolling => return Ok(Response::new(answer?)),
            forwarded = forward(people, stream, sender) => forwarded?,
        }
        Ok(Response::new(enrolling.await?))
    }

    async fn update_person(
        &self,
        request: Request<UpdatePersonRequest>,
    ) -> Answer<UpdatePersonResponse> {
        Call::admit(&self.0, request, |it| &it.assembly)?
            .answer(update_person)
            .await
    }

    async fn withdraw(&self, request: Request<WithdrawRequest>) -> Answer<WithdrawResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, actor, request| {
            hosted.change(actor, |turn| {
                turn.writer
                    .withdraw(&turn.act(), &request.ids)
                    .map(|()| WithdrawResponse {
                        people: turn.timeline().people,
                    })
            })
        })
        .await
    }

    async fn erase(&self, request: Request<EraseRequest>) -> Answer<EraseResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, actor, request| {
            hosted.change(actor, |turn| {
                turn.writer
                    .erase(&turn.act(), &request.ids)
                    .map(|()| EraseResponse {
                        people: turn.timeline().people,
                    })
            })
        })
        .await
    }

    async fn get_person(&self, request: Request<GetPersonRequest>) -> Answer<GetPersonResponse> {
        Call::admit(&self.0, request, |it| &it.assembly)?
            .answer(|hosted, _, request| get_person(hosted, &request.id))
            .await
    }

    type ListPeopleStream = Answers<ListPeopleResponse>;

    async fn list_people(
        &self,
        request: Request<ListPeopleRequest>,
    ) -> Answer<Self::ListPeopleStream> {
        let hosted = Call::admit(&self.0, request, |it| &it.assembly)?.hosted;
        Ok(Response::new(answers(move |send| {
            list_people(&hosted, &mut |page| send(page).map_err(backup::undelivered))
        })))
    }

    async fn summarize_register(
        &self,
        request: Request<SummarizeRegisterRequest>,
    ) -> Answer<SummarizeRegisterResponse> {
        Call::admit(&self.0, request, |it| &it.assembly)?
            .answer(|hosted, _, _| Ok(summary(&hosted.stored.state(), hosted.now())))
            .await
    }

    async fn get_receipt(&self, request: Request<GetReceiptRequest>) -> Answer<GetReceiptResponse> {
        let call = Call::admit(&self.0, request, |it| &it.assembly)?;
        call.answer(|hosted, _, request| {
            let state = hosted.stored.state();
            let (row, identity, _) = hosted.stored.identity(&state, &request.id)?;
            let receipt = state.receipt(
                request.cycle,
                request.term,
                row,
                identity,
                hosted.stored.checkpoint(&state.timeline)?,
            )?;
            Ok(GetReceiptResponse {
                receipt: receipt.to_line(),
            })
        })
        .await
    }
}

async fn next_message(
    stream: &mut Streaming<EnrollRequest>,
) -> Result<Option<EnrollRequest>, tonic::Status> {
    let stalled = |_| {
        Error::worded(
            Code::Unreachable,
            "nobody was enrolled, because the stream stalled for a minute",
            "send the register again",
        )
    };
    tokio::time::timeout(PATIENCE, stream.message())
        .await
        .map_err(stalled)?
}

/// Ends with `None` only if the client ended its stream in good order.
async fn forward(
    first: Vec<Person>,
    mut stream: Streaming<EnrollRequest>,
    sender: mpsc::Sender<Option<Vec<Person>>>,
) -> Result<(), tonic::Status> {
    let mut batch = Some(first);
    while let Some(people) = batch {
        if sender.send(Some(people)).await.is_err() {
            return Ok(());
        }
        batch = next_message(&mut stream)
            .await?
            .map(|message| message.people);
    }
    // A cancelled stream also looks ended. Yielding lets the server see the cancellation and drop us first.
    tokio::task::yield_now().await;
    drop(sender.send(None).await);
    Ok(())
}

fn enroll(
    hosted: &Hosted,
    actor: &str,
    first: EnrollRequest,
    mut batches: mpsc::Receiver<Option<Vec<Person>>>,
) -> Result<EnrollResponse> {
    let mode = match EnrollMode::try_from(first.mode) {
        Ok(EnrollMode::Unspecified | EnrollMode::Add) => Mode::Add,
        Ok(EnrollMode::Update) => Mode::Update,
        Ok(EnrollMode::Replace) => Mode::Replace,
        Err(_) => {
            return Err(Error::worded(
                Code::InvalidArgument,
                "this mode of enrollment is unknown",
                "use one that enrollment.proto lists",
            ));
        }
    };
    let (mut batch, mut rows) = (Vec::new().into_iter(), 0);
    let people = std::iter::from_fn(|| {
        loop {
            if let Some(Person { id, fields }) = batch.next() {
                rows += 1;
                return Some(Ok((id, fields)));
            }
            match batches.blocking_recv() {
                Some(Some(people)) => batch = people.into_iter(),
                Some(None) if first.expected_rows.is_none_or(|expected| expected == rows) => {
                    return None;
                }
                _ => {
                    let cause = format!(
                        "nobody was enrolled, because the stream ended after {rows} rows, which is not all of it"
                    );
                    return Some(Err(Error::worded(
                        Code::InvalidRegister,
                        cause,
                        "send the register again",
                    )));
                }
            }
        }
    });
    let intent = Intent {
        mode,
        dry_run: first.dry_run,
        allow_large_removal: first.allow_large_removal,
        columns: first.columns,
        expected_rows: first.expected_rows.unwrap_or(0),
    };
    let effect = hosted.change(actor, |turn| {
        turn.writer.enroll(actor, || hosted.now(), &intent, people)
    })?;
    let changes = |count, ids| Some(RowChanges { count, ids });
    Ok(EnrollResponse {
        joined: changes(effect.turnover.joined, effect.joined),
        changed: changes(effect.turnover.changed, effect.changed),
        left: changes(effect.turnover.left, effect.left),
        unchanged: effect.unchanged,
        people: effect.turnover.people,
        large_removal: effect.large_removal,
        warnings: effect.warnings,
    })
}

fn update_person(
    hosted: &Hosted,
    actor: &str,
    request: UpdatePersonRequest,
) -> Result<UpdatePersonResponse> {
    let changes = request.person.unwrap_or_default();
    hosted.change(actor, |turn| {
        let (id, mut fields, columns) = present(hosted, &changes.id)?;
        for (column, cell) in changes.fields {
            let known = columns
                .iter()
                .find(|known| fold(known) == fold(&column))
                .ok_or_else(|| {
                    Error::worded(
                        Code::InvalidArgument,
                        format!("the register has no column {column:?}"),
                        format!("use one of: {}", columns.join(", ")),
                    )
                })?;
            fields.retain(|other, _| fold(other) != fold(known));
            fields.insert(known.clone(), cell);
        }
        let intent = Intent::plain(Mode::Update);
        turn.writer.enroll(
            actor,
            || hosted.now(),
            &intent,
            [Ok((id.clone(), fields.clone()))].into_iter(),
        )?;
        Ok(UpdatePersonResponse {
            person: Some(Person { id, fields }),
        })
    })
}

fn present(hosted: &Hosted, id: &str) -> Result<(String, Fields, Vec<String>)> {
    let state = hosted.stored.state();
    let (row, identity, columns) = hosted.stored.identity(&state, id)?;
    let left = || {
        Error::worded(
            Code::WrongState,
            format!("{:?} has left the register", identity.id),
            "enroll them again with `allot enroll`",
        )
    };
    state.register.now(row).ok_or_else(left)?;
    Ok((identity.id, identity.fields, columns))
}

fn get_person(hosted: &Hosted, id: &str) -> Result<GetPersonResponse> {
    let state = hosted.stored.state();
    let (row, identity, columns) = hosted.stored.identity(&state, id)?;
    let services = state
        .timeline
        .terms
        .iter()
        .zip(&state.terms)
        .map(|(public, term)| {
            let is_them = |member: &Member| member.row == row;
            let (drawn, seated) = (
                term.drawn.iter().any(is_them),
                term.served().any(|(_, member)| is_them(&member)),
            );
            proto::Service {
                cycle: public.cycle,
                term: public.term,
                drawn,
                seated,
            }
        });
    Ok(GetPersonResponse {
        person: Some(Person {
            id: identity.id,
            fields: identity.fields,
        }),
        in_register: state.register.now(row).is_some(),
        eligible: state
            .register
            .now(row)
            .is_some_and(|record| state.next_view(hosted.now()).eligible_in(record) > 0),
        pseudonym: state.register.pseudonym(row).to_string(),
        services: services
            .filter(|service| service.drawn || service.seated)
            .collect(),
        columns,
    })
}

fn list_people(
    hosted: &Hosted,
    send: &mut dyn FnMut(ListPeopleResponse) -> Result<()>,
) -> Result<()> {
    let state = hosted.stored.state();
    let columns = hosted
        .stored
        .identities(&state, std::iter::empty(), |_, _| Ok(()))?;
    let (mut people, mut bytes) = (Vec::new(), 0);
    let rows = state
        .register
        .present_at(state.register.moment())
        .map(|record| record.row);
    hosted.stored.identities(&state, rows, |_, identity| {
        people.extend(identity.map(|identity| Person {
            id: identity.id,
            fields: identity.fields,
        }));
        bytes += people.last().map_or(0, Message::encoded_len);
        if bytes > PAGE_BYTES {
            bytes = 0;
            send(ListPeopleResponse {
                columns: columns.clone(),
                people: std::mem::take(&mut people),
            })?;
        }
        Ok(())
    })?;
    send(ListPeopleResponse { columns, people })
}

fn summary(state: &Assembly, now: i64) -> SummarizeRegisterResponse {
    let snapshot = state.snapshot(&state.next_view(now));
    let categories = snapshot.population.categories().iter().flat_map(|column| {
        column
            .labels
            .iter()
            .zip(&column.people)
            .map(|(value, &people)| CategoryCount {
                feature: column.name.clone(),
                value: value.clone(),
                people,
            })
    });
    SummarizeRegisterResponse {
        rows: state.register.present_at(state.register.moment()).count() as u64,
        people: state.register.people(),
        eligible: snapshot.population.total(),
        sites: snapshot.population.sites() as u64,
        categories: categories.collect(),
    }
}
