//! Diagnostics: their codes, their messages and fixes, and their text for a terminal.
//!
//! The checker says what is wrong as data. [`messages`] turns that into a [`Diagnostic`].

#![cfg_attr(
    not(test),
    warn(clippy::disallowed_macros, clippy::disallowed_methods, clippy::disallowed_types)
)]

mod code;
mod diagnostic;
mod levels;
pub mod messages;
mod render;

pub use crate::{
    code::Code,
    diagnostic::{
        Diagnostic, DynSafetyReason, Edit, Fix, Label, Location, Position, Severity, replace,
    },
    levels::LintLevels,
    messages::locate,
    render::{RenderStyle, render},
};
