//! V1's predicates, and what `Compiler`, `ContractSurface` and the factories of number types give.

use catalyst_hir::{BinaryOp, Builtin, ExprId, IntTy};

use super::{Checker, Phase, calls::CallSite, meaning::Meaning};
use crate::{
    Head, Surface, Term, Terms,
    evaluation::Request,
    instance::Check,
    library::LangItem,
    problem::{NotComptime, ProblemKind},
    term::{NumberKind, Predicate, Reflection},
    typed::{Intrinsic, NodeId, NodeKind},
};

/// The methods of every type and constraint, besides those of [`Predicate`].
pub(super) const TYPE_METHODS: [&str; 4] = ["implements", "is_dyn_safe", "layout", "satisfies"];

impl<'db> Checker<'db> {
    pub(super) fn predicate_node(&mut self, expr: ExprId, condition: Term<'db>) -> NodeId {
        self.comptime_mentions += 1;
        self.constant_node(expr, condition, Term::BOOL)
    }

    /// A predicate or `layout()` of a type or a constraint, if the call is one and no member of the
    /// type hides it.
    pub(super) fn reflection(
        &mut self,
        call: CallSite<'_, 'db>,
        subject: Term<'db>,
    ) -> Option<NodeId> {
        let db = self.db;
        let name = self.code.word(call.callee);
        let question = match name.as_str() {
            "implements" | "satisfies" => Reflection::Implements,
            "__erases_to" if self.file.is_library(db) => Reflection::ErasesTo,
            "is_dyn_safe" => Reflection::IsDynSafe,
            "layout" => Reflection::SizeOf,
            name => Reflection::Is(Predicate::ALL.iter().find(|it| it.1 == name)?.0),
        };
        if let (Head::Data(item) | Head::Contract(item), _) = subject.view(db)
            && catalyst_hir::member(db, item, name.clone()).is_some()
        {
            return None;
        }
        let takes_constraint = matches!(question, Reflection::Implements | Reflection::ErasesTo);
        if !self.has_count(call, None, usize::from(takes_constraint)) {
            return Some(self.abandon_call(call));
        }
        let mut parts = Terms::from_slice(&[self.resolve_or_report(subject)]);
        if question == Reflection::SizeOf {
            return Some(self.layout_of(call.expr, parts[0]));
        }
        if takes_constraint {
            let meaning = self.meaning(call.arguments[0], super::Expect::Nothing);
            let constraint = self.as_type_or_constraint(call.arguments[0], meaning);
            parts.push(self.resolve_or_report(constraint));
        }
        if question == Reflection::Implements
            && !self.in_guard
            && !parts.iter().all(|part| part.is_ground(db))
        {
            parts.push(Term::leaf(db, Head::Scope(self.file)));
        }
        Some(self.predicate_node(call.expr, Term::new(db, Head::Reflection(question), &parts)))
    }

    fn layout_of(&mut self, expr: ExprId, ty: Term<'db>) -> NodeId {
        let db = self.db;
        let ty = self.require_sized(expr, ty);
        let parts = [Reflection::SizeOf, Reflection::AlignOf]
            .map(|it| Term::new(db, Head::Reflection(it), &[ty]));
        let [size, align] = parts.map(|part| self.constant_node(expr, part, Term::USIZE));
        let layout = self.library_type(LangItem::Layout);
        self.node(
            expr,
            NodeKind::Struct([(0, size), (1, align)].into()),
            if ty.is_error() { ty } else { layout },
        )
    }

    fn library_type(&self, item: LangItem) -> Term<'db> {
        item.find(self.db, self.file)
            .map_or(Term::ERROR, |item| Term::leaf(self.db, Head::Data(item)))
    }

    /// `Compiler.word(...)`, `ContractSurface.current()`, or a test of what that gives.
    pub(super) fn compiler_call(
        &mut self,
        call: CallSite<'_, 'db>,
        receiver: Meaning<'db>,
    ) -> Option<Meaning<'db>> {
        let db = self.db;
        let name = self.code.word(call.callee);
        let count =
            match (receiver, name.as_str()) {
                (Meaning::Builtin(Builtin::Compiler), "err" | "warn" | "note") => 1,
                (Meaning::Builtin(Builtin::Compiler), "safety_mode")
                | (Meaning::Builtin(Builtin::ContractSurface), "current") => 0,
                (Meaning::Surface(_), "is_static" | "is_dyn") => 0,
                (
                    Meaning::Builtin(Builtin::Compiler | Builtin::ContractSurface)
                    | Meaning::Surface(_),
                    _,
                ) => {
                    let owner = if matches!(receiver, Meaning::Builtin(Builtin::Compiler)) {
                        "Compiler"
                    } else {
                        "ContractSurface"
                    };
                    self.abandon_call(call);
                    return Some(self.reject(
                        call.callee,
                        ProblemKind::NotInBuiltin { name: name.clone(), owner },
                    ));
                }
                _ => return None,
            };
        if !self.has_count(call, None, count) {
            return Some(Meaning::Value(self.abandon_call(call)));
        }
        Some(match (receiver, name.as_str()) {
            (_, "err") => {
                Meaning::Value(self.compiler_message(call.expr, call.arguments[0], Request::Error))
            }
            (_, "warn") => Meaning::Value(self.compiler_message(
                call.expr,
                call.arguments[0],
                Request::Warning,
            )),
            (_, "note") => {
                Meaning::Value(self.compiler_message(call.expr, call.arguments[0], Request::Note))
            }
            (_, "safety_mode") => Meaning::Value(self.node(
                call.expr,
                NodeKind::Variant(0, None),
                self.library_type(LangItem::SafetyMode),
            )),
            (Meaning::Surface(surface), test) => {
                let wanted = Term::leaf(
                    db,
                    Head::Surface(if test == "is_static" {
                        Surface::Static
                    } else {
                        Surface::Dynamic
                    }),
                );
                Meaning::Value(self.predicate_node(
                    call.expr,
                    Term::new(db, Head::Binary(BinaryOp::Equal), &[surface, wanted]),
                ))
            }
            _ => Some(self.current_surface(call.expr))
                .filter(|it| !it.is_error())
                .map_or(Meaning::Error, Meaning::Surface),
        })
    }

    /// `Compiler.err`, `warn` or `note`. The first fits any type, as no instance that reaches it
    /// exists.
    fn compiler_message(&mut self, expr: ExprId, argument: ExprId, request: Request) -> NodeId {
        let string = Term::string(self.db);
        let message = self.coerced(argument, self.library_type(LangItem::Message));
        if self.yields_nothing(message) {
            return message;
        }
        let text = self.node(argument, NodeKind::Field(message, 0), string);
        let ty = if request == Request::Error { Term::NEVER } else { Term::VOID };
        match self.phase {
            Phase::Runtime if self.is_runtime_conditional => {
                return self.fail(expr, ProblemKind::NotComptime(NotComptime::RuntimeCondition));
            }
            Phase::Runtime | Phase::Factory if !self.is_runtime_conditional => {}
            _ => return self.request(expr, request, Term::VOID, vec![text], ty),
        }
        let text = self.folded(text);
        if !self.diverges {
            self.defer_check(expr, Check::Message(request), text);
        }
        if request != Request::Error {
            return self.node(expr, NodeKind::Unit, ty);
        }
        let text = self.constant_node(expr, text, string);
        self.node(expr, NodeKind::Intrinsic(Intrinsic::Panic, [text].into()), ty)
    }

    /// A call of a built-in that gives a type, if this is one.
    pub(super) fn builtin_factory(
        &mut self,
        call: CallSite<'_, 'db>,
        builtin: Builtin,
    ) -> Option<Meaning<'db>> {
        let question = match builtin {
            Builtin::SignedInteger => Reflection::NumberType(NumberKind::Signed),
            Builtin::UnsignedInteger => Reflection::NumberType(NumberKind::Unsigned),
            Builtin::FloatFactory => Reflection::NumberType(NumberKind::Float),
            Builtin::ContractOf => Reflection::ContractOf,
            Builtin::Module | Builtin::Include | Builtin::ShapeFactory => {
                return Some(
                    self.reject(call.expr, ProblemKind::NotComptime(NotComptime::LiteralArgument)),
                );
            }
            Builtin::Compiler | Builtin::ContractSurface => {
                let expected = crate::problem::Sort::Function;
                let found = crate::problem::Sort::Module;
                return Some(self.reject(call.callee, ProblemKind::WrongSort { expected, found }));
            }
            _ => return None,
        };
        if !self.has_count(call, None, 1) {
            return Some(Meaning::Error);
        }
        let argument = match question {
            Reflection::ContractOf => self.type_pattern(call.arguments[0]),
            _ => self.comptime_integer(call.arguments[0], Term::int(IntTy::I128)),
        };
        Some(
            self.term_meaning(
                call.expr,
                Term::new(self.db, Head::Reflection(question), &[argument]),
            ),
        )
    }

    /// A comptime integer of any type, as one of this type.
    pub(super) fn comptime_integer(&mut self, expr: ExprId, ty: Term<'db>) -> Term<'db> {
        let mut node = self.expression(expr, super::Expect::Hint(ty));
        node = match self.type_of(node) {
            own if own != ty && own.as_int_ty().is_some() => {
                self.node(expr, NodeKind::CheckedCast(node), ty)
            }
            _ => self.coerce(node, ty, None),
        };
        self.folded_argument(expr, node)
    }
}
