//! The types of what only programs have. Where it may stand is checked afterwards, in `programs`.

mod calls;
mod state;
mod values;

use catalyst_hir::{
    Expr, ExprId, Item, ItemKind, LedgerTy, Literal, Name, member, members, outer_item,
};

use super::{
    Checker, Expect,
    meaning::{FunctionPath, Meaning},
};
use crate::{
    Head, Term, Ty,
    constant::Constant,
    problem::{ProblemKind, Sort},
    programs::{
        LedgerNode, ProgramProblem, flattened, interface_member, interfaces, is_entry_point,
        is_final, state_in_file,
    },
    semantics::{Member, Referent},
    typed::{NodeId, NodeKind},
};

/// How many members a wrong name is compared with.
const MOST_SUGGESTED: usize = 200;

/// Something of a program that is no value and no type.
#[derive(Clone, Copy)]
pub(super) enum Handle<'db> {
    /// A program or an interface.
    Declaration(Item<'db>),
    /// `Self` in a program.
    Context(Item<'db>),
    /// `Interface@(target)`.
    Remote(Item<'db>, Target),
    /// A mapping or a vector, of this program unless it has a target.
    State(Item<'db>, Option<Target>),
    /// An entry point of another program, or with a target a function of an interface.
    Function(Item<'db>, Option<Target>),
}

/// The name of a program, and of its network.
pub(super) type Target = [NodeId; 2];

impl<'db> Handle<'db> {
    pub(super) fn item(self) -> Item<'db> {
        let (Handle::Declaration(item)
        | Handle::Context(item)
        | Handle::Remote(item, _)
        | Handle::State(item, _)
        | Handle::Function(item, _)) = self;
        item
    }

    pub(super) fn sort(self, db: &'db dyn crate::Db) -> Sort {
        match self.item().kind(db) {
            ItemKind::Function => Sort::Function,
            ItemKind::State => Sort::State,
            ItemKind::Interface if matches!(self, Handle::Declaration(_)) => Sort::Interface,
            _ => Sort::Program,
        }
    }
}

impl<'db> Checker<'db> {
    fn ledger_node(
        &mut self,
        expr: ExprId,
        node: LedgerNode<'db>,
        children: impl IntoIterator<Item = NodeId>,
        ty: Ty<'db>,
    ) -> NodeId {
        self.uses_ledger = true;
        self.node(expr, NodeKind::Ledger(node, children.into_iter().collect()), ty)
    }

    /// `A & B`, after `program:` or `interface:`.
    pub(crate) fn interface_list(&mut self, list: ExprId) -> Vec<Option<Item<'db>>> {
        let parts = self.code.conjuncts(list);
        let interface = |part| {
            let meaning = self.meaning(part, Expect::Nothing);
            self.as_interface(part, meaning)
        };
        parts.into_iter().map(interface).collect()
    }

    fn as_interface(&mut self, expr: ExprId, meaning: Meaning<'db>) -> Option<Item<'db>> {
        match meaning {
            Meaning::Ledger(Handle::Declaration(item))
                if item.kind(self.db) == ItemKind::Interface =>
            {
                return Some(item);
            }
            Meaning::Error => {}
            Meaning::Value(node) if self.type_of(node).is_error() => {}
            _ => self.report(expr, ProgramProblem::NotAnInterface.into()),
        }
        None
    }

    /// A member of the program around here, or a record of the interface. Those hide the file's
    /// names.
    ///
    /// A `final fn` outside any program sees the state of the file's programs, where that hides
    /// nothing.
    pub(super) fn member_in_scope(&mut self, expr: ExprId, name: &Name) -> Option<Meaning<'db>> {
        let db = self.db;
        let is_undeclared = matches!(self.code.exprs[expr], Expr::OuterName(_));
        let is_unknown = || {
            is_undeclared
                && outer_item(db, self.file, name).is_none()
                && LedgerTy::from_name(name).is_none()
        };
        let found = match self.program {
            None if is_undeclared && is_final(db, self.item) && is_unknown() => {
                state_in_file(db, self.file, name)?
            }
            None => return None,
            Some(owner) => {
                let found = match owner.kind(db) {
                    ItemKind::Interface => interface_member(db, owner, name)
                        .filter(|it| it.kind(db) == ItemKind::Struct),
                    _ => member(db, owner, name.clone()),
                };
                // That a required member is missing, or that a base is wrong, has been said.
                let is_reported = || match owner.kind(db) {
                    ItemKind::Interface => interfaces(db, owner).is_poisoned,
                    _ => interface_member(db, owner, name).is_some(),
                };
                if found.is_none() && is_unknown() && is_reported() {
                    return Some(Meaning::Error);
                }
                found?
            }
        };
        self.record_referent(expr, Referent::Item(found));
        Some(self.own_member(expr, found))
    }

    fn own_member(&mut self, expr: ExprId, member: Item<'db>) -> Meaning<'db> {
        match (member.kind(self.db), Constant::of(self.db, member)) {
            (ItemKind::State, _) => self.state_meaning(expr, member, None),
            (_, Constant::Type(record)) => Meaning::Type(record),
            (_, Constant::Function(function)) => Meaning::Function(FunctionPath {
                function: Term::leaf(self.db, Head::Function(function)),
                unproved: None,
            }),
            _ => Meaning::Error,
        }
    }

    /// `Self`, if this is in a program.
    pub(super) fn program_context(&self) -> Option<Meaning<'db>> {
        let program =
            self.item.parent(self.db).filter(|parent| parent.kind(self.db) == ItemKind::Program)?;
        Some(Meaning::Ledger(Handle::Context(program)))
    }

    /// `base.word`, where it is no method of a mapping or a vector.
    pub(super) fn ledger_member(
        &mut self,
        expr: ExprId,
        handle: Handle<'db>,
        word: ExprId,
    ) -> Meaning<'db> {
        let db = self.db;
        let name = self.code.word(word);
        let found = match (handle, name.as_str()) {
            (Handle::Context(_), "caller") => {
                return Meaning::Value(self.ledger_node(
                    expr,
                    LedgerNode::Caller,
                    [],
                    Term::ADDRESS,
                ));
            }
            (Handle::Context(_), "signer") => {
                return Meaning::Value(self.ledger_node(
                    expr,
                    LedgerNode::Signer,
                    [],
                    Term::ADDRESS,
                ));
            }
            (Handle::Context(program) | Handle::Declaration(program), _)
                if program.kind(db) == ItemKind::Program =>
            {
                member(db, program, name.clone())
            }
            (Handle::Remote(interface, _), _) => match interface_member(db, interface, name) {
                None if interfaces(db, interface).is_poisoned => return Meaning::Error,
                found => found.filter(|found| found.kind(db) != ItemKind::Struct),
            },
            _ => None,
        };
        let Some(found) = found else {
            let owner = handle.item();
            let is_remote = matches!(handle, Handle::Remote(..));
            let known = |member| match member {
                Member::Declaration(item) => Some(item.name(db).clone()),
                Member::Field { name, .. } => Some(name),
                Member::Builtin(name) => Some(name.into()),
                _ => None,
            };
            let others = self
                .ledger_members(handle)
                .into_iter()
                .take(MOST_SUGGESTED)
                .filter_map(known)
                .collect();
            return match handle {
                Handle::Function(..) => self.reject(
                    word,
                    ProblemKind::WrongSort { expected: Sort::Value, found: Sort::Function },
                ),
                // The program lacks what its interface requires, which has been said.
                _ if owner.kind(db) == ItemKind::Program
                    && interface_member(db, owner, name).is_some() =>
                {
                    Meaning::Error
                }
                _ => self.reject(
                    word,
                    ProgramProblem::UnknownMember { owner, name: name.clone(), is_remote, others }
                        .into(),
                ),
            };
        };
        self.record_referent(word, Referent::Item(found));
        match (handle, found.kind(db)) {
            (Handle::Remote(_, target), ItemKind::State) => {
                self.state_meaning(expr, found, Some(target))
            }
            (Handle::Remote(_, target), _) => {
                Meaning::Ledger(Handle::Function(found, Some(target)))
            }
            (_, kind) if kind == ItemKind::Struct || found.parent(db) == self.item.parent(db) => {
                self.own_member(expr, found)
            }
            (_, ItemKind::State) => {
                let target =
                    [handle.item().name(db), "aleo"].map(|name| self.identifier(expr, name));
                self.state_meaning(expr, found, Some(target))
            }
            _ if is_entry_point(db, found) => Meaning::Ledger(Handle::Function(found, None)),
            _ => self.reject(word, ProgramProblem::NoEntryPoint(found).into()),
        }
    }

    /// What may follow a handle and a dot, for an editor.
    pub(super) fn ledger_members(&self, handle: Handle<'db>) -> Vec<Member<'db>> {
        let db = self.db;
        let is_usable = |&item: &Item<'db>| {
            item.kind(db) != ItemKind::Function
                || is_entry_point(db, item)
                || item.parent(db) == self.program
        };
        let declared = |program| {
            members(db, program).iter().copied().filter(is_usable).map(Member::Declaration)
        };
        let is_in_final_code = self.captures_before.is_some() || is_final(db, self.item);
        match handle {
            Handle::Context(program) => {
                let accounts = ["caller", "signer"].map(|name| Member::Field {
                    name: name.into(),
                    ty: Term::ADDRESS,
                    referent: None,
                });
                accounts.into_iter().chain(declared(program)).collect()
            }
            Handle::Declaration(program) if program.kind(db) == ItemKind::Program => {
                declared(program).collect()
            }
            Handle::Remote(interface, _) => {
                let usable = if is_in_final_code { ItemKind::State } else { ItemKind::Function };
                let reached = flattened(db, interface)
                    .iter()
                    .map(|group| group[group.len() - 1])
                    .filter(|item| item.kind(db) == usable);
                reached.map(Member::Declaration).collect()
            }
            Handle::State(..) if !is_in_final_code => Vec::new(),
            Handle::State(item, target) => {
                let allowed = crate::programs::state(db, item)
                    .value
                    .accesses()
                    .iter()
                    .filter(|(_, access)| target.is_none() || !access.writes());
                allowed.map(|&(name, _)| Member::Builtin(name)).collect()
            }
            Handle::Declaration(_) | Handle::Function(..) => Vec::new(),
        }
    }

    /// `base@(arguments)`.
    pub(super) fn remote(
        &mut self,
        expr: ExprId,
        base: ExprId,
        meaning: Meaning<'db>,
        arguments: &[ExprId],
    ) -> Meaning<'db> {
        let interface = self.as_interface(base, meaning);
        let target = match *arguments {
            [program] => [self.program_name(program), self.identifier(expr, "aleo")],
            [program, network] => {
                let target = [self.program_name(program), self.program_name(network)];
                let is_other = matches!(&self.code.exprs[network], Expr::Literal(Literal::String(name)) if **name != *b"aleo");
                if is_other && !self.yields_nothing(target[1]) {
                    self.report(network, ProgramProblem::UnknownNetwork.into());
                }
                target
            }
            _ => {
                let expected = arguments.len().clamp(1, 2);
                let found = arguments.len();
                return self
                    .reject(expr, ProblemKind::ArgumentCount { callee: None, expected, found });
            }
        };
        interface
            .map_or(Meaning::Error, |interface| Meaning::Ledger(Handle::Remote(interface, target)))
    }

    fn program_name(&mut self, expr: ExprId) -> NodeId {
        // A field of a `dyn record` could be of either type, so it must say which.
        let is_field = matches!(self.code.exprs[expr], Expr::Field(..));
        let node = self.expression(
            expr,
            if is_field { Expect::Nothing } else { Expect::Hint(Term::IDENTIFIER) },
        );
        match self.type_of(node) {
            Term::IDENTIFIER | Term::FIELD => node,
            _ if self.yields_nothing(node) => node,
            other => self.fail(expr, ProgramProblem::BadTarget(other).into()),
        }
    }
}
