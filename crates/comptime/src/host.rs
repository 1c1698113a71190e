//! The compiler's side of an evaluation: it answers requests, and keeps what comes of them.

use std::ops::ControlFlow;

use catalyst_hir::{ExprId, Site, body_positions};
use catalyst_interp::evaluation::{End, Evaluation, Host, State, Value};
use catalyst_ir::{Position, Symbol};
use catalyst_mono::JobModule;
use catalyst_ty::{
    Db, Head, Mentions, Term, Terms, Ty,
    evaluation::{Cause, Escape, Outcome, Report, Request},
    instance::problems_in,
    opaque::reveal,
    problem::{InstanceUse, ProblemKind},
};
use rustc_hash::FxHashMap;

use crate::{names::Names, read::Reader, write::Writer};

/// What a request counts as, so that a loop of them ends as soon as one of instructions.
const STEPS_PER_REQUEST: u64 = 50;
/// What working out a new term counts as.
const STEPS_PER_TERM: u64 = 2_000;
/// What reading a field or an element counts as.
const STEPS_PER_PART: u64 = 10;
/// How many warnings, and how many notes to each, one evaluation keeps.
const MAX_MESSAGES: usize = 32;

pub(crate) struct Compiler<'a, 'db> {
    db: &'db dyn Db,
    program: &'a JobModule<'db>,
    names: Names<'db>,
    computed: FxHashMap<Term<'db>, Term<'db>>,
    value: Term<'db>,
    captures: Vec<(Term<'db>, Term<'db>)>,
    failure: Option<Cause<'db>>,
    warnings: Vec<Report<'db>>,
    /// What `Compiler.note` has said since the last message.
    notes: Vec<String>,
}

/// Ends the evaluation. It has no cause if there is a result, or if the mistake is reported
/// elsewhere.
type Stop<'db> = Option<Cause<'db>>;

impl<'a, 'db> Compiler<'a, 'db> {
    pub(crate) fn new(db: &'db dyn Db, program: &'a JobModule<'db>) -> Compiler<'a, 'db> {
        Compiler {
            db,
            program,
            names: Names::new(db, program),
            computed: FxHashMap::default(),
            value: Term::ERROR,
            captures: Vec::new(),
            failure: None,
            warnings: Vec::new(),
            notes: Vec::new(),
        }
    }

    pub(crate) fn finish(mut self, evaluation: Evaluation) -> Outcome<'db> {
        let failure = match evaluation.end {
            End::Finished => self.failure.take(),
            End::Trap(description) => Some(Cause::Trap(description)),
            End::OutOfSteps => Some(Cause::TooManySteps),
            End::OutOfMemory => Some(Cause::TooMuchMemory),
            End::Global => Some(Cause::Global),
            End::Output => Some(Cause::Output),
            End::Heap => Some(Cause::Heap),
            End::Foreign(name) => Some(Cause::Foreign(name)),
        };
        let failure = failure.map(|cause| self.report(cause, &evaluation.calls));
        if let Some(last) = self.warnings.last_mut() {
            last.notes.append(&mut self.notes);
        }
        let reports = failure.into_iter().chain(self.warnings).collect();
        Outcome { value: self.value, captures: self.captures, reports, steps: evaluation.steps }
    }

    fn report(&mut self, cause: Cause<'db>, calls: &[(Symbol, Position)]) -> Report<'db> {
        let calls =
            calls.iter().filter_map(|(symbol, position)| self.place(symbol, *position)).collect();
        Report { cause, notes: std::mem::take(&mut self.notes), calls }
    }

    /// A running function, with the outermost expression that starts where it has come to.
    fn place(&self, symbol: &Symbol, position: Position) -> Option<InstanceUse<'db>> {
        let db = self.db;
        let instance = *self.program.subjects.get(symbol)?;
        let Head::Function(function) = instance.head(db) else { return None };
        let code = &function.body(db)?.code;
        let is_here = |&(index, &(line, column)): &(usize, &(u32, u32))| {
            let expr = ExprId::from_raw((index as u32).into());
            (line, column + 1) == (position.line, position.column)
                && !matches!(code.exprs[expr], catalyst_hir::Expr::Block(_))
        };
        let (index, _) = body_positions(db, function).iter().enumerate().rfind(is_here)?;
        Some(InstanceUse {
            instance,
            site: function.body_site(ExprId::from_raw((index as u32).into())),
        })
    }

    fn answer(
        &mut self,
        request: Term<'db>,
        arguments: &[Value],
        state: &mut State<'_, '_>,
    ) -> Result<Value, Stop<'db>> {
        let db = self.db;
        let (Head::Request(kind), &[template, result, ref types @ ..]) = request.view(db) else {
            return Err(None);
        };
        let mut reader = Reader::new(db, self.program, &mut self.names, state);
        let operands: Result<Terms<'db>, _> =
            arguments.iter().zip(types).map(|(bytes, &ty)| reader.value(bytes, ty)).collect();
        let operands = operands.map_err(Some)?;
        let steps = STEPS_PER_REQUEST + reader.parts * STEPS_PER_PART;
        state.charge(steps);
        match kind {
            Request::Yield => {
                self.value = operands[0];
                return Err(operands[0]
                    .as_fault()
                    .map(|fault| Cause::Problem(Box::new(fault.into()))));
            }
            Request::Compute => return self.compute(template, &operands, result, state),
            Request::Capture if self.captures.iter().any(|&(key, _)| key == template) => {}
            Request::Capture => self.captures.push((template, operands[0])),
            Request::Error => return Err(Some(Cause::Refused(self.text(operands[0])?))),
            Request::Warning => self.warn(Cause::Warning(self.text(operands[0])?), state),
            Request::Note if self.notes.len() >= MAX_MESSAGES => {}
            Request::Note => self.notes.push(self.text(operands[0])?),
        }
        Ok(Value::undefined(0))
    }

    fn text(&self, message: Term<'db>) -> Result<String, Stop<'db>> {
        match message.head(self.db) {
            Head::Bytes(text) => Ok(String::from_utf8_lossy(text.bytes(self.db)).into_owned()),
            _ => {
                Err(Some(Cause::Trap("use of an undefined value: a message depends on it".into())))
            }
        }
    }

    fn warn(&mut self, cause: Cause<'db>, state: &State<'_, '_>) {
        let warning = self.report(cause, &state.calls());
        if self.warnings.len() < MAX_MESSAGES
            && self.warnings.iter().all(|known| known.cause != warning.cause)
        {
            self.warnings.push(warning);
        }
    }

    fn compute(
        &mut self,
        template: Term<'db>,
        operands: &[Term<'db>],
        ty: Ty<'db>,
        state: &mut State<'_, '_>,
    ) -> Result<Value, Stop<'db>> {
        let db = self.db;
        if operands.iter().any(|operand| operand.head(db) == Head::Undefined) {
            return Err(Some(Cause::Trap(
                "use of an undefined value: a comptime argument depends on it".into(),
            )));
        }
        let term = template.replace(db, Mentions::OPERAND, &mut |part| match part.head(db) {
            Head::Operand(index) => operands.get(index as usize).copied(),
            _ => None,
        });
        let value = match self.computed.get(&term) {
            Some(&value) => value,
            None => self.compute_new(term, state)?,
        };
        let mut writer = Writer { db, program: self.program, names: &mut self.names, state };
        writer.value(value, ty).ok_or(Some(Cause::Escapes(ty, Escape::Untyped)))
    }

    fn compute_new(
        &mut self,
        term: Term<'db>,
        state: &mut State<'_, '_>,
    ) -> Result<Term<'db>, Stop<'db>> {
        let db = self.db;
        state.charge(STEPS_PER_TERM);
        term.any_part(db, Mentions::UNEVALUATED, |part| {
            if let (Head::Evaluated, &[job]) = part.view(db)
                && job.is_ground(db)
            {
                state.charge(db.run(job).steps);
            }
            false
        });
        for problem in problems_in(db, self.site()?, term) {
            let is_warning = problem.kind.is_comptime_warning();
            let cause = match problem.kind {
                ProblemKind::Evaluation(report) => {
                    self.notes.extend(report.notes);
                    report.cause
                }
                other => Cause::Problem(Box::new(other)),
            };
            if !is_warning {
                return Err(Some(cause));
            }
            self.warn(cause, state);
        }
        let value = reveal(db, term.evaluate(db));
        if value.is_error() {
            return Err(value.as_fault().map(|fault| Cause::Problem(Box::new(fault.into()))));
        }
        self.computed.insert(term, value);
        Ok(value)
    }

    /// A place to stand for the whole job.
    fn site(&self) -> Result<Site<'db>, Stop<'db>> {
        match self.program.subjects[&self.program.entry].head(self.db) {
            Head::Thunk(thunk) => Ok(thunk.owner(self.db).name_site(self.db)),
            _ => Err(None),
        }
    }
}

impl Host for Compiler<'_, '_> {
    fn answers(&self, function: &Symbol) -> bool {
        self.program
            .subjects
            .get(function)
            .is_some_and(|subject| matches!(subject.head(self.db), Head::Request(_)))
    }

    fn call(
        &mut self,
        function: &Symbol,
        arguments: &[Value],
        state: &mut State<'_, '_>,
    ) -> ControlFlow<(), Value> {
        match self.answer(self.program.subjects[function], arguments, state) {
            Ok(value) => ControlFlow::Continue(value),
            Err(cause) => {
                self.failure = cause;
                ControlFlow::Break(())
            }
        }
    }

    fn poll(&mut self) {
        self.db.unwind_if_revision_cancelled();
    }
}
