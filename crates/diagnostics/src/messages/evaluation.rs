//! What comes of code that runs at compile time.

use catalyst_ty::{
    Ty,
    evaluation::{Cause, Escape, MAX_BYTES, MAX_NESTING, MAX_STEPS, Report},
    problem::InstanceUse,
};

use super::{LONGEST_LIST, Writer};
use crate::{Code, Diagnostic, Label, Severity};

impl<'db> Writer<'_, 'db> {
    pub(super) fn evaluation(&self, report: &Report<'db>) -> Diagnostic {
        let unavailable = |what: &str| {
            self.error(
                Code::NotComptime,
                format!("this {what}, which it cannot do at compile time"),
            )
            .label("it is evaluated while compiling")
        };
        let over_limit = |what: String| {
            self.error(Code::LimitExceeded, what)
                .help("see that it ends, or leave the work to run time")
        };
        let (mut diagnostic, last) = match report.cause {
            Cause::Refused(ref message) => {
                (self.error(Code::ComptimeError, message), "`Compiler.err` is reached here")
            }
            Cause::Warning(ref message) => {
                let warning = Diagnostic {
                    severity: Severity::Warning,
                    ..self.error(Code::ComptimeWarning, message)
                };
                (warning, "`Compiler.warn` is reached here")
            }
            Cause::Trap(ref trap) => (
                self.error(Code::ComptimeError, format!("this traps at compile time: {trap}")),
                "it traps here",
            ),
            Cause::TooManySteps => (
                over_limit(format!("evaluating this takes over {MAX_STEPS} steps")),
                "it was stopped here",
            ),
            Cause::TooMuchMemory => {
                let message = format!(
                    "evaluating this takes over {} MiB, or calls too deep",
                    MAX_BYTES >> 20
                );
                (over_limit(message), "it was stopped here")
            }
            Cause::TooDeep => (
                over_limit(format!("over {MAX_NESTING} evaluations wait on each other here")),
                "here",
            ),
            Cause::Global => {
                (unavailable("uses a global that can change"), "the global is used here")
            }
            Cause::Output => (unavailable("prints"), "it prints here"),
            Cause::Heap => (
                unavailable("uses the heap").help("use a `std.mem.FixedBufferAllocator` there"),
                "it allocates here",
            ),
            Cause::Foreign(ref name) => {
                (unavailable(&format!("calls the foreign function `{name}`")), "it is called here")
            }
            Cause::Escapes(ty, escape) => (self.escape(ty, escape), "the value is passed on here"),
            Cause::Problem(ref kind) => {
                (Diagnostic { fixes: Vec::new(), ..self.describe(kind) }, "it is needed here")
            }
        };
        if report.calls.is_empty() && matches!(report.cause, Cause::Refused(_) | Cause::Warning(_))
        {
            diagnostic = diagnostic.label(last);
        }
        diagnostic.notes.extend(report.notes.iter().cloned());
        diagnostic.related(self.calls(&report.calls, last))
    }

    /// A label in each function that was running. Recursion shows each place once.
    fn calls(&self, calls: &[InstanceUse<'db>], last: &str) -> Vec<Label> {
        let mut shown: Vec<(InstanceUse<'db>, String)> = Vec::new();
        for (index, call) in calls.iter().enumerate().rev() {
            let caller = self.spell(call.instance);
            let message = match calls.get(index + 1) {
                Some(callee) => format!("`{caller}` calls `{}`", self.spell(callee.instance)),
                None => format!("{last}, in `{caller}`"),
            };
            if shown.len() < LONGEST_LIST && shown.iter().all(|(known, _)| known.site != call.site)
            {
                shown.push((*call, message));
            }
        }
        shown.into_iter().rev().filter_map(|(call, message)| self.at(call.site, message)).collect()
    }

    fn escape(&self, ty: Ty<'db>, escape: Escape) -> Diagnostic {
        let spelled = self.spell(ty);
        let error = self
            .error(Code::NotComptime, format!("a `{spelled}` here cannot outlive its evaluation"));
        match escape {
            Escape::Mutable => error
                .note("what it points to becomes a constant, which nothing may write to")
                .help("give the value itself, or a readonly pointer or slice"),
            Escape::Untyped => error.note("what it points to cannot be copied into the program"),
            Escape::Circular => {
                error.note("it leads back to itself").help("link the parts by index")
            }
            Escape::Invalid => error.note("its bytes are no value of that type"),
        }
    }
}
