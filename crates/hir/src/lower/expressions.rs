//! Syntax to expressions.

use catalyst_syntax::{
    SyntaxKind as K, TextRange, Token,
    ast::{self, AstNode},
    literal,
};

use super::code_builder::CodeBuilder;
use crate::{BinaryOp, Expr, ExprId, Link, LinkOp, Literal, NamedExpr, ParameterKind, PrefixOp, ensure_stack};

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
            S::Literal(it) => it.token().and_then(lower_literal).map_or(Expr::Missing, Expr::Literal),
            S::NameRef(it) => it.name().map_or(Expr::Missing, |name| self.resolve(name.text)),
            S::PrefixExpr(it) => match it.operator().and_then(|operator| prefix_op(operator.kind)) {
                Some(op) => Expr::Prefix(op, self.expr(it.operand())),
                None => Expr::Missing,
            },
            S::BinaryExpr(it) => {
                Expr::Chain(self.expr(it.first()), it.links().filter_map(|link| self.link(link)).collect())
            }
            S::PointerType(it) => Expr::PointerType { is_mutable: !it.is_const(), pointee: self.expr(it.pointee()) },
            S::SliceType(it) => Expr::SliceType { is_mutable: !it.is_const(), element: self.expr(it.element()) },
            S::ArrayType(it) => Expr::ArrayType { length: self.expr(it.length()), element: self.expr(it.element()) },
            S::FnType(it) => Expr::FunctionType {
                parameters: self.exprs(it.parameters().into_iter().flat_map(ast::ArgList::arguments)),
                result: self.expr(it.result()),
            },
            S::ErrorUnionType(it) => {
                Expr::ErrorUnionType { payload: self.expr(it.payload()), errors: self.optional_expr(it.errors()) }
            }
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
            S::SatisfiesExpr(it) => Expr::Shape(self.named(it.fields().map(|field| (field.name(), field.ty())))),
            S::VariantExpr(it) => Expr::Variant(self.word(it.name())),
            S::AnonymousLiteral(it) => Expr::StructLiteral(None, self.field_values(it.fields())),
            S::ArrayExpr(it) => Expr::Array(self.exprs(it.elements())),
            S::RepeatExpr(it) => Expr::Repeat { element: self.expr(it.element()), length: self.expr(it.length()) },
            S::IfExpr(it) => self.if_expr(it),
            S::WhileExpr(it) => it.branch().map_or(Expr::Missing, |branch| Expr::While(self.branch(branch))),
            S::ForExpr(it) => self.for_expr(it),
            S::MatchExpr(it) => self.match_expr(it),
            S::JumpExpr(it) => self.jump(it),
            S::LetStmt(it) => {
                let (ty, value) = (self.optional_expr(it.ty()), self.expr(it.value()));
                Expr::Let { binding: self.bind(it.name(), it.is_mutable()), ty, value }
            }
            S::AssignStmt(it) => Expr::Assign {
                place: self.expr(it.place()),
                op: it.operator().and_then(|operator| binary_op(operator.kind.compound_operator()?)),
                value: self.expr(it.value()),
            },
            S::DeferStmt(it) => Expr::Defer(self.expr(it.action())),
            S::TupleExpr(it) => Expr::Tuple(self.exprs(it.parts())),
            S::FinalExpr(it) => Expr::Final { first_binding: self.binding_count(), body: self.expr(it.body()) },
            S::UnpackStmt(it) => {
                let value = self.expr(it.value());
                Expr::Unpack(it.names().map(|name| self.bind(Some(name), it.is_mutable())).collect(), value)
            }
        };
        self.alloc(expr, syntax.range())
    }

    fn link(&mut self, link: ast::Link<'a>) -> Option<Link> {
        let scope = self.enter_scope();
        let op = match link.operator.kind {
            K::AsKw => Some(LinkOp::As),
            K::OrelseKw => Some(LinkOp::Orelse),
            K::CatchKw => Some(LinkOp::Catch(link.capture.map(|capture| self.bind(capture.name(), false)))),
            kind => binary_op(kind).map(LinkOp::Binary),
        };
        let operand = self.expr(link.operand);
        self.leave_scope(scope);
        Some(Link { op: op?, operand })
    }

    /// The base with its first `count` suffixes.
    pub(super) fn suffixed(&mut self, syntax: ast::PostfixExpr<'a>, count: usize) -> ExprId {
        let mut base = self.expr(syntax.base());
        // `(x.f)()` calls a field and no method, so these brackets must leave a trace.
        if let (Some(ast::Expr::ParenExpr(brackets)), Some(ast::Suffix::ArgList(_))) =
            (syntax.base(), syntax.suffixes().next())
        {
            base = self.alloc(Expr::Chain(base, Box::default()), brackets.range());
        }
        for suffix in syntax.suffixes().take(count) {
            let expr = match suffix {
                ast::Suffix::FieldSuffix(it) => Expr::Field(base, self.word(it.name())),
                ast::Suffix::ArgList(it) => Expr::Call(base, self.exprs(it.arguments())),
                ast::Suffix::IndexSuffix(it) => Expr::Index(base, self.expr(it.index())),
                ast::Suffix::SliceSuffix(it) => {
                    Expr::Slice(base, self.optional_expr(it.start()), self.optional_expr(it.end()))
                }
                ast::Suffix::RemoteSuffix(it) => {
                    Expr::Remote(base, self.exprs(it.arguments().into_iter().flat_map(ast::ArgList::arguments)))
                }
                ast::Suffix::DerefSuffix(_) => Expr::Deref(base),
                ast::Suffix::UnwrapSuffix(_) => Expr::Unwrap(base),
                ast::Suffix::FieldList(it) => Expr::StructLiteral(Some(base), self.field_values(Some(it))),
            };
            base = self.alloc(expr, TextRange::new(syntax.range().start(), suffix.range().end()));
        }
        base
    }

    fn field_values(&mut self, list: Option<ast::FieldList<'a>>) -> Box<[NamedExpr]> {
        self.named(list.into_iter().flat_map(ast::FieldList::fields).map(|field| (field.name(), field.value())))
    }

    fn named(&mut self, fields: impl Iterator<Item = (Option<Token<'a>>, Option<ast::Expr<'a>>)>) -> Box<[NamedExpr]> {
        let fields: Box<[NamedExpr]> =
            fields.map(|(name, value)| NamedExpr { word: self.word(name), value: self.expr(value) }).collect();
        self.require_distinct(fields.iter().map(|field| field.word));
        fields
    }
}

fn lower_literal(token: Token<'_>) -> Option<Literal> {
    Some(match token.kind {
        K::Int => {
            let value = literal::integer(token.text).ok()?;
            value
                .and_then(|value| value.try_into().ok())
                .map_or_else(|| Literal::WideInt(value.map(Box::new)), Literal::Int)
        }
        K::Float => {
            literal::float(token.text).map(|(narrow, wide)| Literal::Float(narrow.to_bits(), wide.to_bits())).ok()?
        }
        K::Char => Literal::Byte(literal::character(token.text).ok()?),
        K::Str => Literal::String(literal::string(token.text).ok()?.into()),
        K::TrueKw => Literal::Bool(true),
        K::FalseKw => Literal::Bool(false),
        K::NullKw => Literal::Null,
        K::UndefinedKw => Literal::Undefined,
        _ => return None,
    })
}

fn prefix_op(kind: K) -> Option<PrefixOp> {
    Some(match kind {
        K::Minus => PrefixOp::Negate,
        K::Bang => PrefixOp::Not,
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
