//! What dispatch costs: layouts, surfaces, vtables, implementers and instances, as plain data.
//!
//! The answers come from the queries that make the IR, so they agree with it. Names are spelled as
//! in source.
//!
//! | Question | Answer |
//! |---|---|
//! | [`Snapshot::inspect`](crate::Snapshot::inspect) | a [`Inspection`] of a type or a constraint |
//! | [`Snapshot::statistics`](crate::Snapshot::statistics) | the [`Statistics`] of a program's instances |
//! | [`Snapshot::why`](crate::Snapshot::why) | the [`Causes`] of a function's instances |

pub use catalyst_inspect::{
    Activity, Causes, ChosenImpl, Constraint, Declared, FilledSlot, FunctionSource,
    GenericFunction, Implementer, Inspection, Instance, Layout, LayoutKind, Operation, Part,
    Statistics, Step, StepKind, Unsafety, VTableLayout, VTableWord,
};

use crate::{Error, Snapshot};

impl Snapshot {
    /// Why what [`Self::monomorphize`] gives for a file holds the functions of some name.
    ///
    /// The name is a declared one (`push`), one after its type or contract (`List.push`,
    /// `List(i32).push`), a [`Step::name`], or a symbol.
    ///
    /// ```
    /// let mut compiler = catalyst::Compiler::new();
    /// compiler.set_file("main.cat", "fn main() void { outer() }\nfn outer() void { inner() }\nfn inner() void {}");
    /// let causes = compiler.snapshot().why("main.cat", "inner")?;
    /// let chain: Vec<&str> = causes.chain(causes.matches[0]).iter().map(|step| &*step.name).collect();
    /// assert_eq!(chain, ["main", "outer", "inner"]);
    /// # Ok::<(), catalyst::Error>(())
    /// ```
    pub fn why(&self, path: &str, name: &str) -> Result<Causes, Error> {
        catalyst_inspect::why(&self.analysis, path, name)
    }

    /// Describes the type or the constraint that `text` means at the top level of a file.
    ///
    /// A constraint that is not dyn-safe is an answer, also behind `dyn`. Any other mistake in
    /// `text` is [`Error::NotAType`], and one in the file or its imports is [`Error::Invalid`].
    ///
    /// ```
    /// let mut compiler = catalyst::Compiler::new();
    /// compiler.set_file("main.cat", "const Marked = contract {}");
    /// let pointer = compiler.snapshot().inspect("main.cat", "*const dyn (Sequence(f32) & Marked)")?;
    /// assert_eq!(pointer.layout.map(|layout| layout.size), Some(24));
    ///
    /// let sequence = &pointer.constraints[0].vtables[1];
    /// assert_eq!((&*sequence.slots[1].name, sequence.slots[1].offset), ("Sequence(f32).len", 8));
    ///
    /// let marker = compiler.snapshot().inspect("main.cat", "Marked")?;
    /// assert_eq!(marker.constraints[0].unsafety[0].rule, "empty-surface");
    /// # Ok::<(), catalyst::Error>(())
    /// ```
    pub fn inspect(&self, path: &str, text: &str) -> Result<Inspection, Error> {
        catalyst_inspect::inspect(&self.analysis, path, text)
    }

    /// The size of what [`Self::monomorphize`] gives for a file, and how much of it each generic
    /// function makes.
    ///
    /// ```
    /// let mut compiler = catalyst::Compiler::new();
    /// let source = "fn same(comptime T: type, value: T) T { return value }
    ///               fn main() void { print(same(i32, 1), same(bool, true), same(i32, 2)) }";
    /// compiler.set_file("main.cat", source);
    /// let same = &compiler.snapshot().statistics("main.cat")?.generic_functions[0];
    /// assert_eq!((&*same.name, same.instances.len()), ("same(T)", 2));
    /// # Ok::<(), catalyst::Error>(())
    /// ```
    pub fn statistics(&self, path: &str) -> Result<Statistics, Error> {
        catalyst_inspect::statistics(&self.analysis, path)
    }
}
