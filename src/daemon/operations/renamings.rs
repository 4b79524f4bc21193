//! Other names for columns and values.

use crate::api::proto::{
    self, ListRenamingsRequest, ListRenamingsResponse, RenameRequest, RenameResponse,
};
use crate::assembly::renaming::Renaming;
use crate::daemon::calls::AssemblyCall;
use crate::error::Result;
use crate::error::extract::RenamingRefusal;
use crate::population::FeatureKind;
use crate::wording::uploads::{keys_to_review, unknown_value};

pub fn rename(call: &AssemblyCall, request: RenameRequest) -> Result<RenameResponse> {
    if request.to.is_empty() != request.undo {
        return Err(RenamingRefusal::NeitherToNorUndo.into());
    }
    let renaming = Renaming {
        column: request.column,
        values: request.values,
        to: (!request.undo).then_some(request.to),
    };

    let summary = call.change(|turn| {
        turn.must_date_periods_rightly()?;
        turn.writer.rename(&turn.act(), &renaming, request.dry_run)
    })?;

    let mut warnings = Vec::from_iter(summary.unknown.iter().map(|value| unknown_value(value)));
    if !summary.keys_to_review.is_empty() {
        warnings.push(keys_to_review(&summary.keys_to_review));
    }
    Ok(RenameResponse {
        changed_rows: summary.rows,
        warnings,
    })
}

pub fn list_renamings(
    call: &AssemblyCall,
    _: ListRenamingsRequest,
) -> Result<ListRenamingsResponse> {
    let state = call.state();
    let settings = &state.timeline.settings;
    let names = state.register.names();
    let in_force = names.in_force(settings);

    let mut columns = Vec::new();
    for name in names.columns.all() {
        let column = in_force.column(name);
        if column != name {
            columns.push(proto::OtherName {
                column: column.to_owned(),
                name: name.clone(),
                read_as: column.to_owned(),
            });
        }
    }

    let mut values = Vec::new();
    for feature in &settings.features {
        let FeatureKind::Category { column } = &feature.kind else {
            continue;
        };
        for replacement in names.replacements(column).into_values() {
            values.push(proto::OtherName {
                column: column.clone(),
                name: replacement.old_label,
                read_as: replacement.label,
            });
        }
    }
    Ok(ListRenamingsResponse { columns, values })
}
