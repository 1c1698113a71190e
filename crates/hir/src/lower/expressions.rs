//! Syntax to expressions.

use catalyst_syntax::{
    SyntaxKind as K,
    ast::{self, AstNode},
};

use super::{code_builder::CodeBuilder, definitions::Definition};
use crate::{
    AttributeTarget, BinaryOp, Expr, ExprId, Link, LinkOp, ParameterKind, PrefixOp, ensure_stack,
};

impl<'a> CodeBuilder<'a> {
    pub(super) fn expr(&mut self, syntax: Option<ast::Expr<'a>>) -> ExprId {
        match syntax {
            Some(syntax) => ensure_stack(|| self.present_expr(syntax)),
            None => self.missing(),
        }
    }

    pub(super) fn optional_expr(&mut self, syntax: Option<ast::Expr<'a>>) -> Option<ExprId> {
        syntax.map(|syntax| self.expr(Some(syntax)))
    }

    pub(super) fn exprs(&mut self, syntax: impl Iterator<Item = ast::Expr<'a>>) -> Box<[ExprId]> {
        syntax.map(|syntax| self.expr(Some(syntax))).collect()
    }

    fn present_expr(&mut self, syntax: ast::Expr<'a>) -> ExprId {
        use ast::Expr as S;
        let expr = match syntax {
            S::ParenExpr(it) => return self.expr(it.inner()),
            S::PostfixExpr(it) => return self.suffixed(it, usize::MAX),
            S::Block(it) => return self.block(it),
            S::LetStmt(it) => return self.let_statement(it),
            S::Binder(it) => return self.binder(it),
            S::AttributedExpr(it) if Definition::of(syntax).is_none() => {
                let inner = self.expr(it.inner());
                self.attributes(it.attributes(), AttributeTarget::Expr(inner));
                return inner;
            }
            S::AttributedExpr(_)
            | S::StructDef(_)
            | S::EnumDef(_)
            | S::ErrorDef(_)
            | S::ContractDef(_) => Definition::of(syntax)
                .map_or(Expr::Missing, |it| Expr::Nested(self.nested_definition(it))),
            S::Literal(it) => it.token().map_or(Expr::Missing, |token| self.literal(token)),
            S::RangeExpr(it) => Expr::Range {
                start: self.expr(it.start()),
                end: self.expr(it.end()),
                is_inclusive: it.is_inclusive(),
            },
            S::BareFnType(it) => Expr::BareFunctionType {
                parameters: self
                    .exprs(it.parameters().into_iter().flat_map(ast::ArgList::arguments)),
                result: self.expr(it.result()),
            },
            S::ListLiteral(it) => {
                let array = Expr::Array(self.exprs(it.elements()));
                Expr::Prefix(PrefixOp::AddressOf, self.alloc(array, it.range()))
            }
            S::NameRef(it) => it.name().map_or(Expr::Missing, |name| self.resolve(name.text)),
            S::PrefixExpr(it) => {
                match it.operator().and_then(|operator| prefix_op(operator.kind)) {
                    Some(op) => Expr::Prefix(op, self.expr(it.operand())),
                    None => Expr::Missing,
                }
            }
            S::BinaryExpr(it) => Expr::Chain(
                self.expr(it.first()),
                it.links().filter_map(|link| self.link(link)).collect(),
            ),
            S::PointerType(it) => {
                Expr::PointerType { is_mutable: !it.is_const(), pointee: self.expr(it.pointee()) }
            }
            S::SliceType(it) => {
                Expr::SliceType { is_mutable: !it.is_const(), element: self.expr(it.element()) }
            }
            S::ArrayType(it) => {
                Expr::ArrayType { length: self.expr(it.length()), element: self.expr(it.element()) }
            }
            S::FnType(it) => Expr::FunctionType {
                parameters: self
                    .exprs(it.parameters().into_iter().flat_map(ast::ArgList::arguments)),
                result: self.expr(it.result()),
            },
            S::ErrorUnionType(it) => Expr::ErrorUnionType {
                payload: self.expr(it.payload()),
                errors: self.optional_expr(it.errors()),
            },
            S::ErrorSet(it) => {
                let words: Box<[ExprId]> = it.names().map(|name| self.word(Some(name))).collect();
                self.require_distinct(words.iter().copied());
                Expr::ErrorSet(words)
            }
            S::ErrorValue(it) => Expr::ErrorValue(self.word(it.name())),
            S::KindExpr(it) => Expr::Kind(match it.keyword().map(|keyword| keyword.kind) {
                Some(K::DynKw) => ParameterKind::DynContract,
                Some(K::ContractKw) => ParameterKind::Contract,
                _ => ParameterKind::Error,
            }),
            S::SatisfiesExpr(it) if it.node().token(K::SatisfiesKw).is_some() => {
                Expr::Shape(self.shape_fields(it))
            }
            // These are bare fields, as in `T.satisfies(.{ })`.
            S::SatisfiesExpr(it) => Expr::ReadonlyShape(self.shape_fields(it)),
            S::VariantExpr(it) => Expr::Variant(self.word(it.name())),
            S::AnonymousLiteral(it) => Expr::StructLiteral(None, self.field_values(it.fields())),
            S::ArrayExpr(it) => Expr::Array(self.exprs(it.elements())),
            S::RepeatExpr(it) => {
                Expr::Repeat { element: self.expr(it.element()), length: self.expr(it.length()) }
            }
            S::IfExpr(it) => self.if_expr(it),
            S::WhileExpr(it) => {
                it.branch().map_or(Expr::Missing, |branch| Expr::While(self.branch(branch, false)))
            }
            S::ForExpr(it) => self.for_expr(it),
            S::MatchExpr(it) => self.match_expr(it),
            S::JumpExpr(it) => self.jump(it),

            S::AssignStmt(it) => Expr::Assign {
                place: self.expr(it.place()),
                op: it
                    .operator()
                    .and_then(|operator| binary_op(operator.kind.compound_operator()?)),
                value: self.expr(it.value()),
            },
            S::DeferStmt(it) if it.is_errdefer() => Expr::ErrDefer(self.expr(it.action())),
            S::DeferStmt(it) => Expr::Defer(self.expr(it.action())),
            S::TupleExpr(it) => Expr::Tuple(self.exprs(it.parts())),
            S::FinalExpr(it) => {
                Expr::Final { first_binding: self.binding_count(), body: self.expr(it.body()) }
            }
            S::UnpackStmt(it) => {
                let value = self.expr(it.value());
                Expr::Unpack(
                    it.names().map(|name| self.bind(Some(name), it.is_mutable())).collect(),
                    value,
                )
            }
        };
        self.alloc(expr, syntax.range())
    }

    fn link(&mut self, link: ast::Link<'a>) -> Option<Link> {
        let scope = link.capture.map(|_| self.enter_scope());
        let op = match link.operator.kind {
            K::AsKw => Some(LinkOp::As),
            K::OrelseKw => Some(LinkOp::Orelse),
            K::CatchKw => {
                Some(LinkOp::Catch(link.capture.map(|capture| self.bind(capture.name(), false))))
            }
            kind => binary_op(kind).map(LinkOp::Binary),
        };
        let operand = self.expr(link.operand);
        if let Some(scope) = scope {
            self.leave_scope(scope);
        }
        Some(Link { op: op?, operand })
    }
}

fn prefix_op(kind: K) -> Option<PrefixOp> {
    Some(match kind {
        K::Minus => PrefixOp::Negate,
        K::Bang | K::NotKw => PrefixOp::Not,
        K::MoveKw => PrefixOp::Move,
        K::Tilde => PrefixOp::Complement,
        K::Amp => PrefixOp::AddressOf,
        K::TryKw => PrefixOp::Try,
        K::Question => PrefixOp::Optional,
        K::DynKw => PrefixOp::Dyn,
        K::ImplKw => PrefixOp::Impl,
        K::ComptimeKw => PrefixOp::Comptime,
        K::PublicWord => PrefixOp::Public,
        _ => return None,
    })
}

fn binary_op(kind: K) -> Option<BinaryOp> {
    Some(match kind {
        K::Plus => BinaryOp::Add,
        K::Minus => BinaryOp::Subtract,
        K::Star => BinaryOp::Multiply,
        K::Slash => BinaryOp::Divide,
        K::Percent => BinaryOp::Remainder,
        K::PlusPercent => BinaryOp::WrappingAdd,
        K::MinusPercent => BinaryOp::WrappingSubtract,
        K::StarPercent => BinaryOp::WrappingMultiply,
        K::Shl => BinaryOp::ShiftLeft,
        K::Shr => BinaryOp::ShiftRight,
        K::Amp => BinaryOp::BitAnd,
        K::Pipe => BinaryOp::BitOr,
        K::Caret => BinaryOp::BitXor,
        K::EqEq => BinaryOp::Equal,
        K::BangEq => BinaryOp::NotEqual,
        K::Lt => BinaryOp::Less,
        K::LtEq => BinaryOp::LessOrEqual,
        K::Gt => BinaryOp::Greater,
        K::GtEq => BinaryOp::GreaterOrEqual,
        K::AndKw => BinaryOp::And,
        K::OrKw => BinaryOp::Or,
        _ => return None,
    })
}
