//! Running the checker for an editor, and keeping what it finds on the way.

use catalyst_hir::{
    Branch, Condition, Declaration, Expr, ExprId, Item, Nesting, Part, PrefixOp, file_item,
};
use rustc_hash::FxHashSet;

use super::{Checker, Expect, Local, meaning::Meaning, members::MemberLister};
use crate::{
    Db, Head, Surface, Term, Ty,
    constant::{Constant, sketched_nominal},
    fields::fields,
    semantics::{Call, Denotation, Erasure, ImplicitCall, Member, Referent, Semantics},
    signature::sketched_signature,
    term::Step,
    typed::NodeKind,
};

#[derive(Default)]
pub(super) struct Recorder<'db> {
    semantics: Semantics<'db>,
    /// The expression whose members are wanted, until they have been found.
    completed: Option<ExprId>,
    members: Vec<Member<'db>>,
    reads_every_branch: bool,
}

impl<'db> Checker<'db> {
    pub(crate) fn record(
        db: &'db dyn Db,
        item: Item<'db>,
        part: Part,
        completed: Option<ExprId>,
    ) -> (Semantics<'db>, Vec<Member<'db>>) {
        let mut recorder = Box::new(Recorder { completed, ..Recorder::default() });
        if part == Part::Header {
            recorder = Checker::for_header(db, item).recording(recorder, Checker::read_header);
        } else if let Some(body) = item.body(db) {
            let signature = sketched_signature(db, item);
            let read = |checker: Checker<'db>, recorder| {
                checker.recording(recorder, |it| _ = it.function_body(body))
            };
            let surfaces =
                &[Surface::Static, Surface::Dynamic][..1 + usize::from(item.is_operation(db))];
            let checkers = surfaces
                .iter()
                .filter_map(|&surface| Checker::for_body(db, item, signature, surface));
            let checkers: Vec<_> = checkers.collect();
            let drops_code =
                checkers.is_empty() || body.code.exprs.values().any(is_comptime_choice);
            recorder =
                checkers.into_iter().fold(recorder, |recorder, checker| read(checker, recorder));
            // This comes last, as the first fact about an expression stands.
            if drops_code {
                recorder.reads_every_branch = true;
                let surface = item.is_operation(db).then_some(Surface::Static);
                let mut checker = Checker::at_start_of(db, item, body, signature, surface);
                checker.assume(signature.guard.on_either_surface(db));
                recorder = read(checker, recorder);
            }
        }
        (recorder.semantics, recorder.members)
    }

    /// A checker that makes what it can of broken declarations, as an editor's does.
    pub(crate) fn lenient(self) -> Checker<'db> {
        Checker { recorder: Some(Box::default()), ..self }
    }

    /// What a name stands for. To an editor, a type with a half-typed member is still that type.
    pub(super) fn constant_of(&self, item: Item<'db>) -> Constant<'db> {
        match Constant::of(self.db, item) {
            Constant::Error if self.recorder.is_some() => sketched_nominal(self.db, item),
            constant => constant,
        }
    }

    fn recording(
        mut self,
        recorder: Box<Recorder<'db>>,
        read: impl FnOnce(&mut Self),
    ) -> Box<Recorder<'db>> {
        self.recorder = Some(recorder);
        read(&mut self);
        self.read_attributes();
        let mut recorder = self.recorder.take().unwrap_or_default();
        let semantics = &mut recorder.semantics;
        for denotation in semantics.denotations.values_mut() {
            if let Denotation::Type(term) | Denotation::Constraint(term) = denotation {
                *term = self.resolve_vars(*term);
            }
        }
        // `Pair(_){ . }` has fields to offer before its argument is known.
        semantics.literal_types.values_mut().for_each(|ty| {
            *ty = Some(self.resolve_vars(*ty)).filter(|it| !it.is_error()).unwrap_or(*ty)
        });
        semantics.bindings.resize(self.code.bindings.len(), Denotation::Unknown);
        let locals = (0..self.code.bindings.len() as u32)
            .map(|index| self.local(catalyst_hir::BindingId::from_raw(index.into())));
        for (known, local) in
            semantics.bindings.iter_mut().zip(locals).filter(|(it, _)| **it == Denotation::Unknown)
        {
            *known = match local {
                Local::Parameter(_, ty) | Local::Variable { ty, .. } => Denotation::Value(ty),
                Local::Alias(meaning) => self.denotation(meaning),
                Local::Same(_) => Denotation::Unknown,
            };
        }
        let known: FxHashSet<ExprId> = semantics.implicit_calls.iter().map(|it| it.expr).collect();
        for node in &self.nodes {
            match node.kind {
                NodeKind::Call { function, .. } if self.computes_default(function) => {}
                NodeKind::Call { function, dispatch, ref arguments }
                    if self.is_implicit(node.source, function) =>
                {
                    let operand =
                        arguments.last().map_or(node.source, |&last| self.at(last).source);
                    let call = ImplicitCall {
                        expr: node.source,
                        operand,
                        call: Call { function, dispatch },
                    };
                    semantics
                        .implicit_calls
                        .extend((!known.contains(&node.source)).then_some(call));
                }
                NodeKind::Call { function, dispatch, .. }
                | NodeKind::FunctionPointer(function, dispatch) => {
                    semantics.calls.note(node.source, Call { function, dispatch });
                }
                NodeKind::Coerce(operand, coercion) if self.erases(coercion) => {
                    semantics.erasures.push(Erasure {
                        expr: node.source,
                        from: self.type_of(operand),
                        to: node.ty,
                    });
                }
                _ => {}
            }
        }
        semantics.erasures.sort_by_key(|erasure| erasure.expr);
        semantics.erasures.dedup_by_key(|erasure| erasure.expr);
        recorder
    }

    fn computes_default(&self, function: Term<'db>) -> bool {
        let Head::Function(item) = function.head(self.db) else { return false };
        matches!(item.header(self.db).nesting, Nesting::Default(_))
    }

    /// Whether a call is of one of the library's operations, which its source does not name.
    fn is_implicit(&self, source: ExprId, function: Term<'db>) -> bool {
        let db = self.db;
        let Head::Function(item) = function.head(db) else { return false };
        let is_named = match self.code.exprs[source] {
            Expr::Call(callee, _) | Expr::Prefix(PrefixOp::AddressOf, callee) => {
                matches!(self.code.exprs[callee], Expr::Field(_, word) if self.code.word(word) == item.name(db))
            }
            _ => false,
        };
        !is_named && item.is_operation(db) && item.file(db).is_library(db)
    }

    fn read_attributes(&mut self) {
        let db = self.db;
        for attribute in &self.code.attributes {
            self.meaning(attribute.path, Expect::Nothing);
            let parameter = match &self.code.exprs[attribute.path] {
                Expr::OuterName(name) if name == "callconv" => Some("CallConv"),
                Expr::OuterName(name) if name == "export" || name == "extern" => Some("InteropAbi"),
                _ => None,
            };
            let declared =
                parameter.and_then(|name| file_item(db, self.file.prelude(db), name.into()));
            let expect = declared
                .map_or(Expect::Nothing, |item| Expect::Hint(Term::leaf(db, Head::Data(item))));
            attribute.arguments.iter().for_each(|&argument| _ = self.meaning(argument, expect));
        }
    }

    fn erases(&self, coercion: Term<'db>) -> bool {
        let mut steps =
            std::iter::successors(Some(coercion), |step| step.arguments(self.db).first().copied());
        steps.any(|step| step.head(self.db) == Head::Coercion(Step::ToDyn))
    }

    /// Reads each expression of a header, without regard to what it must be.
    fn read_header(&mut self) {
        let db = self.db;
        let header = self.item.header(self.db);
        let mut plain: Vec<ExprId> =
            header.parameters.iter().map(|parameter| parameter.ty).collect();
        header.guard.into_iter().for_each(|guard| _ = self.guard(guard));
        plain.extend_from_slice(&header.checks);
        match header.declaration {
            Declaration::Function { result, guard, .. } => {
                guard.into_iter().for_each(|guard| _ = self.guard(guard));
                if self.is_output_list(result) {
                    self.output_types(result);
                } else {
                    plain.push(result);
                }
            }
            Declaration::Data { fields: ref written } => {
                for (written, field) in written.iter().zip(&fields(db, self.item).list) {
                    plain.extend(written.ty);
                    written
                        .default
                        .into_iter()
                        .for_each(|default| _ = self.coerced(default, field.ty));
                }
            }
            Declaration::Contract { bases } => plain.extend(bases),
            Declaration::Program { interfaces } => {
                interfaces.into_iter().for_each(|list| _ = self.interface_list(list))
            }
            Declaration::State { key, value } => plain.extend(key.into_iter().chain([value])),
            Declaration::Conformance { contract, implementer } => {
                plain.extend([contract, implementer])
            }
            Declaration::Value { ty, value } => _ = self.bound_meaning(ty, value),
            Declaration::Import { .. } => {}
        }
        plain.into_iter().for_each(|expr| _ = self.meaning(expr, Expect::Nothing));
    }

    fn denotation(&self, meaning: Meaning<'db>) -> Denotation<'db> {
        match meaning {
            Meaning::Value(node) if !self.type_of(node).is_error() => {
                Denotation::Value(self.type_of(node))
            }
            Meaning::Type(ty) => Denotation::Type(ty),
            Meaning::Constraint(constraint) => Denotation::Constraint(constraint),
            Meaning::Module(file) => Denotation::Module(file),
            Meaning::Number(number) => Denotation::Number { is_float: number.is_float() },
            Meaning::Builtin(builtin) => Denotation::Builtin(builtin),
            Meaning::Surface(_) => Denotation::Surface,
            Meaning::Generic(item, _) => Denotation::Item(item),
            Meaning::Ledger(handle) => Denotation::Item(handle.item()),
            Meaning::Function(path) if let Head::Function(item) = path.function.head(self.db) => {
                Denotation::Item(item)
            }
            _ => Denotation::Unknown,
        }
    }

    #[inline]
    pub(super) fn record_meaning(&mut self, expr: ExprId, meaning: Meaning<'db>) {
        if let Some(mut recorder) = self.recorder.take() {
            // A number is recorded once it has been given its type.
            if !matches!(meaning, Meaning::Number(_)) {
                recorder.semantics.denotations.note(expr, self.denotation(meaning));
            }
            if recorder.completed.take_if(|receiver| *receiver == expr).is_some() {
                recorder.members = MemberLister::new(self).list(expr, meaning);
            }
            self.recorder = Some(recorder);
        }
    }

    #[inline]
    pub(super) fn record_referent(&mut self, expr: ExprId, referent: Referent<'db>) {
        if let Some(recorder) = &mut self.recorder {
            recorder.semantics.referents.note(expr, referent);
        }
    }

    #[inline]
    pub(super) fn record_literal_type(&mut self, expr: ExprId, ty: Ty<'db>) {
        if let Some(recorder) = &mut self.recorder {
            recorder.semantics.literal_types.note(expr, ty);
        }
    }

    pub(super) fn record_expected_errors(&mut self, word: ExprId, expect: Expect<'db>) {
        if let Some(expected) = self.recorder.as_ref().and_then(|_| self.hint(expect)) {
            self.record_literal_type(
                word,
                expected.as_error_union(self.db).map_or(expected, |(_, errors)| errors),
            );
        }
    }

    /// Whether this reads on through what `if comptime` drops or cannot decide.
    pub(super) fn reads_every_branch(&self) -> bool {
        self.recorder.as_ref().is_some_and(|recorder| recorder.reads_every_branch)
    }
}

fn is_comptime_choice(expr: &Expr) -> bool {
    let is_comptime = |branch: &Branch| {
        matches!(
            branch.condition,
            Condition::Comptime(_) | Condition::Either(_) | Condition::Rebind(..)
        )
    };
    matches!(expr, Expr::If { branches, .. } if branches.iter().any(is_comptime))
}
