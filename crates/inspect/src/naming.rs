//! The names of functions and their instances. They read like symbols, without the files.

use catalyst_hir::{Item, ItemKind, Nesting};
use catalyst_ty::{
    Head, Surface, Term,
    conformance::conformance_head,
    generics::{GenericKind, generics, inherited_count},
};

use super::Inspector;

/// The type and the applied contract that a function belongs to.
type Owners<'db> = [Option<Term<'db>>; 2];

impl<'db> Inspector<'db> {
    fn owners(&self, function: Item<'db>, arguments: &[Term<'db>]) -> Owners<'db> {
        let db = self.db;
        let inherited = &arguments[..inherited_count(self.db, function)];
        let Some(parent) = function.parent(db) else { return [None, None] };
        match (parent.kind(db), inherited) {
            (ItemKind::Contract, [arguments @ .., implementer]) => [
                Some(*implementer)
                    .filter(|it| it.parameter_kind(db) != Some(GenericKind::Implementer)),
                Some(Term::new(db, Head::Contract(parent), arguments)),
            ],
            (ItemKind::Conformance, _) => {
                let head = conformance_head(db, parent);
                [head.implementer, head.contract]
                    .map(|owner| Some(owner.instantiate(db, inherited)))
            }
            (ItemKind::Function, _) => [None, None],
            _ => [Some(Term::new(db, Head::Data(parent), inherited)), None],
        }
    }

    /// `box(i32)`, `List(i32).push` or `<Square as Shape>.area`.
    pub(super) fn applied_name(&self, function: Item<'db>, arguments: &[Term<'db>]) -> String {
        if let Some((owner, parameter)) = self.defaulted_parameter(function) {
            return format!("{}#default({parameter})", self.applied_name(owner, arguments));
        }
        let own = Term::new(
            self.db,
            Head::Function(function),
            &arguments[inherited_count(self.db, function)..],
        );
        match self.owners(function, arguments) {
            [Some(ty), Some(contract)] => {
                format!("{}.{}", self.conformance_name(ty, contract), self.spell(own))
            }
            [Some(owner), None] | [None, Some(owner)] => {
                format!("{}.{}", self.spell(owner), self.spell(own))
            }
            [None, None] => self.spell(own),
        }
    }

    pub(super) fn conformance_name(&self, ty: Term<'db>, contract: Term<'db>) -> String {
        format!("<{} as {}>", self.spell(ty), self.spell(contract))
    }

    /// The function and the name of the parameter whose default this function computes, if it does.
    pub(super) fn defaulted_parameter(&self, function: Item<'db>) -> Option<(Item<'db>, &'db str)> {
        let Nesting::Default(index) = function.header(self.db).nesting else { return None };
        let owner = function.parent(self.db)?;
        let header = owner.header(self.db);
        Some((owner, header.code.word(header.parameters.get(index as usize)?.word)))
    }

    /// A function with its parameters for arguments.
    pub(super) fn declared_name(&self, function: Item<'db>) -> String {
        self.applied_name(function, &generics(self.db, function).identity)
    }

    /// A default body says which surface it is specialized for, as it may have an instance on each.
    pub(super) fn instance_name(
        &self,
        function: Item<'db>,
        arguments: &[Term<'db>],
        surface: Surface,
    ) -> String {
        let name = self.applied_name(function, arguments);
        let is_default = function
            .parent(self.db)
            .is_some_and(|parent| parent.kind(self.db) == ItemKind::Contract);
        if is_default { format!("{name}#{}", surface.name()) } else { name }
    }

    /// Every way to call a function by name: `push`, `List(i32).push` and `List.push`.
    pub(super) fn short_names(&self, function: Item<'db>, arguments: &[Term<'db>]) -> Vec<String> {
        if self.defaulted_parameter(function).is_some() {
            return Vec::new();
        }
        let name = function.name(self.db);
        let mut names = vec![name.to_string(), self.applied_name(function, arguments)];
        for owner in self.owners(function, arguments).into_iter().flatten() {
            names.push(format!("{}.{name}", self.spell(owner)));
            if let Head::Data(item) | Head::Contract(item) = owner.head(self.db) {
                names.push(format!("{}.{name}", item.name(self.db)));
            }
        }
        names
    }
}
