//! Chosen impls and the sources of functions, in words and as JSON.

use catalyst::inspect::{ChosenImpl, FunctionSource};
use serde_json::{Value, json};

use super::presentation::Presenter;

/// `Square as Shape: the impl at main.ct:4`.
pub(crate) fn sentence(presenter: &Presenter, chosen: &ChosenImpl) -> String {
    let place = presenter.place(&chosen.location);
    match &chosen.implied_by {
        Some(derived) => format!(
            "{} as {}: implied by the impl of {derived} at {place}",
            chosen.ty, chosen.contract
        ),
        None => format!("{} as {}: the impl at {place}", chosen.ty, chosen.contract),
    }
}

pub(crate) fn source_words(source: FunctionSource) -> &'static str {
    match source {
        FunctionSource::Inherent => "the type's own function",
        FunctionSource::DerivedDefault => "a derived contract's default",
        FunctionSource::Default => "the operation's default",
        _ => "the impl's function",
    }
}

pub(crate) fn source_name(source: FunctionSource) -> &'static str {
    match source {
        FunctionSource::Inherent => "inherent",
        FunctionSource::DerivedDefault => "derived-default",
        FunctionSource::Default => "default",
        _ => "impl",
    }
}

/// The object with the field `impls`, unless there are none.
pub(crate) fn with_impls(presenter: &Presenter, mut object: Value, impls: &[ChosenImpl]) -> Value {
    let chosen = |chosen: &ChosenImpl| {
        json!({
            "type": chosen.ty,
            "contract": chosen.contract,
            "implied_by": chosen.implied_by,
            "visible": chosen.is_visible,
            "location": presenter.json_place(&chosen.location),
        })
    };
    if !impls.is_empty() {
        object["impls"] = impls.iter().map(chosen).collect();
    }
    object
}
