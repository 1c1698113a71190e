//! Putting a callee's instructions in the place of its call.

use catalyst_hir::ensure_stack;
use catalyst_ir::Type;
use catalyst_mir as mir;

use super::{
    Lowering,
    builder::Label,
    frame::{Frame, Value},
};
use crate::MonoItem;

impl<'db> Lowering<'db> {
    /// `result` is the type that the callee returns.
    pub(super) fn inline(
        &mut self,
        callee: MonoItem<'db>,
        arguments: &[mir::Operand<'db>],
        result: Type,
    ) -> Option<Value<'db>> {
        let mut values = Vec::with_capacity(arguments.len());
        for argument in arguments {
            let value = self.value(argument)?;
            values.push(self.settle(value, argument.ty()));
        }
        let mut frame = Frame::new(self.db, callee, self.frame.depth + 1)?;
        frame.pass(values);
        let caller = std::mem::replace(&mut self.frame, frame);
        let mut returns = ensure_stack(|| self.blocks_from(mir::BlockId::ENTRY));
        self.frame = caller;

        // The value of a lone `return` is handed on as it is, so an address may yet be forwarded.
        if returns.len() <= 1 {
            let (block, value) = returns.pop()?;
            self.out.resume(block);
            return Some(value);
        }
        let result = self.out.local(result, None);
        let mut done = Label::default();
        for (block, value) in returns {
            self.out.resume(block);
            self.out.assign(result, self.rvalue(value));
            self.out.jump(&mut done);
        }
        self.out.arrive(done)?;
        Some(Value::local(result))
    }
}
