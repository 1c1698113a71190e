//! What a node holds besides its children.

use catalyst_hir::BindingId;

use super::{Branch, Node, NodeKind, Pattern, Test};
use crate::Term;

impl<'db> Node<'db> {
    /// Calls `visit` with its type and each other term in it.
    pub(crate) fn for_each_term(&self, mut visit: impl FnMut(Term<'db>)) {
        use NodeKind::*;
        visit(self.ty);
        match self.kind {
            Constant(term)
            | FunctionPointer(term, _)
            | Coerce(_, term)
            | Call { function: term, .. } => visit(term),
            Fallback { widen, .. } => widen.into_iter().for_each(visit),
            If(..) | While(_) => {
                for branch in self.kind.branches() {
                    if let Test::Comptime(condition, _) = branch.test {
                        visit(condition);
                    }
                }
            }
            Match(_, ref arms) => {
                for pattern in arms.iter().flat_map(|arm| &arm.patterns) {
                    match *pattern {
                        Pattern::Value(value) => visit(value),
                        Pattern::Range(low, high) => [low, high].into_iter().for_each(&mut visit),
                        Pattern::Any | Pattern::Variant(..) | Pattern::Borrowed(..) => {}
                    }
                }
            }
            Error
            | Unit
            | Number(_)
            | Parameter(_)
            | Local(_)
            | Static(_)
            | Field(..)
            | ShapeField(..)
            | Deref(_)
            | Index(..)
            | Slice { .. }
            | Length(_)
            | AddressOf(_)
            | Negate(_)
            | Not(_)
            | Binary(..)
            | Cast(_)
            | CheckedCast(_)
            | Move(_)
            | Take(_)
            | IsNull(_)
            | CallPointer(..)
            | Intrinsic(..)
            | Struct(_)
            | Array(_)
            | Repeat(_)
            | Variant(..)
            | Block(..)
            | Let(..)
            | Assign { .. }
            | Defer(_)
            | ErrDefer(_)
            | ForRange { .. }
            | ForEach { .. }
            | Return(_)
            | Break
            | Continue
            | Try(_)
            | Unwrap(_)
            | Ledger(..)
            | Unpack(..) => {}
        }
    }
}

impl<'db> NodeKind<'db> {
    fn branches(&self) -> &[Branch<'db>] {
        match self {
            NodeKind::If(branches, _) => branches,
            NodeKind::While(branch) => std::slice::from_ref(branch),
            _ => &[],
        }
    }

    /// Calls `visit` with each local that it declares.
    pub(crate) fn for_each_binding(&self, mut visit: impl FnMut(BindingId)) {
        use NodeKind::*;
        match *self {
            Let(binding, _) | ForRange { binding, .. } | ForEach { binding, .. } => visit(binding),
            Fallback { binding, .. } => binding.into_iter().for_each(visit),
            Unpack(ref bindings, _) => bindings.iter().copied().for_each(visit),
            If(..) | While(_) => {
                for branch in self.branches() {
                    if let Test::Present(binding, _) = branch.test {
                        visit(binding);
                    }
                }
            }
            Match(_, ref arms) => {
                for pattern in arms.iter().flat_map(|arm| &arm.patterns) {
                    if let Pattern::Variant(_, Some(binding)) | Pattern::Borrowed(_, binding) =
                        *pattern
                    {
                        visit(binding);
                    }
                }
            }
            Error
            | Unit
            | Number(_)
            | Constant(_)
            | Parameter(_)
            | Local(_)
            | Static(_)
            | Field(..)
            | ShapeField(..)
            | Deref(_)
            | Index(..)
            | Slice { .. }
            | Length(_)
            | AddressOf(_)
            | FunctionPointer(..)
            | Negate(_)
            | Not(_)
            | Binary(..)
            | Cast(_)
            | CheckedCast(_)
            | Move(_)
            | Take(_)
            | IsNull(_)
            | Coerce(..)
            | Call { .. }
            | CallPointer(..)
            | Intrinsic(..)
            | Struct(_)
            | Array(_)
            | Repeat(_)
            | Variant(..)
            | Block(..)
            | Assign { .. }
            | Defer(_)
            | ErrDefer(_)
            | Return(_)
            | Break
            | Continue
            | Try(_)
            | Unwrap(_)
            | Ledger(..) => {}
        }
    }
}
