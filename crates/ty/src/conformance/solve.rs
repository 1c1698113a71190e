//! Conformance resolution: whether a type meets a constraint, and what it must carry to show it.

use catalyst_hir::{Item, TypeClass};

use super::{
    Cause, Outcome, Proof, Scope, fillers::holds_operations_of, has_adapters, proof::fail,
};
use crate::{
    Constraint, Db, Head, Term, Terms, Ty, definition_cycle::on_cycle, dialect::rules,
    guard::Assumptions, solver::Solver, term::Fault,
};

/// Proves that a type meets a constraint. Anything poisoned does.
pub fn prove<'db>(
    db: &'db dyn Db,
    assumptions: Assumptions<'db>,
    ty: Ty<'db>,
    constraint: Constraint<'db>,
) -> Outcome<'db> {
    if !assumptions.is_empty() {
        let ty = assumptions.normalize(db, ty.plain(db)).carrying(db, ty.witnesses(db));
        return Solver::caching(db).prove(assumptions, ty, assumptions.normalize(db, constraint));
    }
    // A file without adapters sees a part of what the homes have. If that has their choice, it is
    // the file's too.
    if let Scope::File(file) = assumptions.scope
        && !has_adapters(db, file)
        && let Ok(proof) = resolve_conformance(db, Scope::Home, ty, constraint)
        && !proof.depends_on_scope
        && proof.hidden_from(db, file).is_none()
    {
        return Ok(proof.clone());
    }
    resolve_conformance(db, assumptions.scope, ty, constraint).clone()
}

#[salsa::tracked(cycle_result = cyclic_conformance)]
pub(super) fn resolve_conformance<'db>(
    db: &'db dyn Db,
    scope: Scope,
    ty: Ty<'db>,
    constraint: Constraint<'db>,
) -> Outcome<'db> {
    Solver::new(db).prove(Assumptions::NONE.in_scope(scope), ty, constraint)
}

fn cyclic_conformance<'db>(
    db: &'db dyn Db,
    _: salsa::Id,
    _: Scope,
    ty: Ty<'db>,
    constraint: Constraint<'db>,
) -> Outcome<'db> {
    on_cycle(db, fail(ty, constraint, Cause::Fault(Fault::Cyclic)))
}

impl<'db> Solver<'db> {
    /// Proves a goal whose type may carry conformances already. Those win over any impl.
    pub(crate) fn prove(
        &mut self,
        facts: Assumptions<'db>,
        witnessed: Ty<'db>,
        constraint: Constraint<'db>,
    ) -> Outcome<'db> {
        let db = self.db;
        let ty = witnessed.plain(db);
        if let Some(fault) = ty.as_fault().or(constraint.as_fault()) {
            return fail(ty, constraint, Cause::Fault(fault));
        }
        let mut proof = Proof::default();
        if ty.is_error() || constraint.is_error() || ty == Term::NEVER {
            return Ok(proof);
        }
        let givens = facts.givens(db, ty);
        let implied: Vec<Terms<'db>> =
            givens.iter().map(|given| self.with_bases(given.constraint, ty)).collect();
        let components = constraint.components(db);
        let mut parts = Vec::new();
        for &component in components {
            let source = implied
                .iter()
                .position(|all| all.contains(&component) || all.contains(&Term::ERROR));
            let mut part = Proof::default();
            match component.view(db) {
                _ if witnessed
                    .witnesses(db)
                    .iter()
                    .any(|it| it.witnessed_goal(db) == (ty, component)) =>
                {
                    part.selected = witnessed.carried_impl(db, component);
                    part.add_witnesses(&self.witnesses_for(witnessed, ty, component));
                }
                _ if let Some(source) = source => {
                    part.uses_assumption = true;
                    if facts.scope != Scope::Home
                        || givens[source].scope.is_some()
                        || givens[source].carrier != ty
                    {
                        part.add_witnesses(&self.given_witnesses(givens[source], ty, component));
                    }
                }
                _ if !facts.is_sized(db, ty) => return fail(ty, component, Cause::Unsized),
                (Head::Contract(contract), _) => {
                    part = self.prove_contract(facts, witnessed, component, contract)?
                }
                (Head::Shape, _) => {
                    part = self.prove_shape(facts, ty, component, &implied.concat())?
                }
                (Head::Numeric, _) if facts.is_numeric(db, ty) => {}
                (Head::Class(class), _) if is_in_class(db, ty, class) => {}
                _ => return fail(ty, component, Cause::NoConformance),
            }
            if components.len() == 1 {
                return Ok(part);
            }
            proof.absorb(&part);
            proof.add_witnesses(&part.witnesses);
            parts.push(part);
        }
        if !proof.witnesses.is_empty() {
            self.require_agreement(ty, components, &parts)?;
        }
        Ok(proof)
    }

    fn prove_contract(
        &mut self,
        facts: Assumptions<'db>,
        witnessed: Ty<'db>,
        applied: Constraint<'db>,
        contract: Item<'db>,
    ) -> Outcome<'db> {
        let mut proof = self.select(facts, witnessed, applied)?;
        if let Some(chosen) =
            proof.selected.filter(|_| rules(self.db, contract.file(self.db)).scoped_conformances)
        {
            let ty = witnessed.plain(self.db);
            // The homes' own choice for a plain type is what an instance finds anyway.
            let is_default = facts.scope == Scope::Home
                && witnessed == ty
                && ty.is_ground(self.db)
                && applied.is_ground(self.db);
            proof.add_witnesses(&self.witnesses_of_choice(facts, ty, applied, chosen, is_default));
        }
        Ok(proof)
    }

    /// Requires the components of an intersection to reach each common base by one conformance.
    fn require_agreement(
        &mut self,
        ty: Ty<'db>,
        components: &[Constraint<'db>],
        parts: &[Proof<'db>],
    ) -> Outcome<'db> {
        let db = self.db;
        let closures: Vec<Terms<'db>> =
            components.iter().map(|&component| self.with_bases(component, ty)).collect();
        for (closure, part) in closures
            .iter()
            .zip(parts)
            .filter(|(_, part)| part.selected.is_some() || part.uses_assumption)
        {
            for &witness in parts.iter().flat_map(|other| &other.witnesses) {
                let (Head::Witness, &[_, base, theirs]) = witness.view(db) else { continue };
                if !closure.contains(&base) {
                    continue;
                }
                // A fact brings some impl of the base, which is not one that is chosen here.
                if part.selected.is_none() {
                    match (theirs.head(db), base.as_contract(db)) {
                        (Head::Impl(theirs), Some((contract, _)))
                            if holds_operations_of(db, theirs, contract, None) =>
                        {
                            return fail(ty, base, Cause::Ambiguous(theirs, theirs));
                        }
                        _ => continue,
                    }
                }
                let own = ty
                    .carrying(db, &part.witnesses)
                    .carried_impl(db, base)
                    .or_else(|| self.default_impl(ty, base));
                if let Some(own) = own.filter(|&own| !self.fill_alike(base, own, theirs))
                    && let (Head::Impl(own), Head::Impl(theirs)) = (own.head(db), theirs.head(db))
                {
                    return fail(ty, base, Cause::Ambiguous(own, theirs));
                }
            }
        }
        Ok(Proof::default())
    }
}

fn is_in_class<'db>(db: &'db dyn Db, ty: Ty<'db>, class: TypeClass) -> bool {
    match class {
        TypeClass::Integer => ty.as_int_ty().is_some(),
        TypeClass::Float => ty.is_float(),
        TypeClass::Signed => ty.is_float() || ty.as_int_ty().is_some_and(|int| int.is_signed()),
        TypeClass::Equatable => match ty.view(db) {
            (
                Head::Bool
                | Head::FunctionPointer
                | Head::EnumUnion
                | Head::ErrorSet
                | Head::InferredErrors(_),
                _,
            ) => true,
            (Head::Pointer { .. }, &[pointee]) => {
                pointee.as_dyn(db).is_none() && !pointee.promises_nothing(db)
            }
            (Head::Ledger(_), _) => matches!(ty, Term::ADDRESS | Term::FIELD | Term::IDENTIFIER),
            _ => ty.is_plain_enum(db),
        },
    }
}
