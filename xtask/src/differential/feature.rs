//! The hard cases that programs reach, so that a change to the generator cannot lose one unnoticed.

/// Something that a program does when it runs. `docs/differential-testing.md` explains each.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, clap::ValueEnum)]
pub enum Feature {
    Diamond,
    MarkerFirst,
    MarkerBetween,
    MarkerLast,
    OneBaseWithTwoArguments,
    BasesThatMerge,
    ComponentsThatMerge,
    GuardedOutBeforeALiveSlot,
    DefaultInASlot,
    OverriddenDefault,
    RelaxedSignature,
    UpcastOfAnUpcast,
    BoxDisposedOfAfterAnUpcast,

    TwoAdaptersInAnInstance,
    TwoAdaptersInADefault,
    TwoAdaptersInAFactory,
    TwoAdaptersInABase,
    TwoAdaptersInAVtable,
    AdapterOfAnotherFile,
    ImportedAdapter,
    ImpliedBase,
    BaseWithItsOwnImpl,
    DerivedDefault,
    InherentFunction,
    PrivateFunctionPassedOver,
    StructEntry,
    ImplGuard,
    InlineBinder,

    OperatorContract,
    ComparisonContract,
    IndexContract,
    LoopDisposesOfItsSource,
    LoopDisposesOnAnEarlyExit,

    EnumUnion,
    NominalErrors,

    Widening,
    MixedComparison,
    DefaultArgument,
    Pattern,
    TailValue,
    Comptime,
}
