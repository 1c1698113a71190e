//! The kinds of diagnostics.

use std::fmt;

macro_rules! codes {
    ($(#[doc = $summary:literal] $variant:ident $name:literal,)*) => {
        /// The kind of a diagnostic. Its [name](Code::name) never changes.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $summary] $variant,)*
        }

        impl Code {
            /// Every code.
            pub const ALL: &[Code] = &[$(Code::$variant,)*];

            /// The name in kebab case, such as `not-dyn-safe`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                }
            }

            /// The code with this [name](Code::name).
            ///
            /// ```
            /// use catalyst::Code;
            /// assert_eq!(Code::from_name("not-dyn-safe"), Some(Code::NotDynSafe));
            /// assert_eq!(Code::from_name("E0038"), None);
            /// ```
            pub fn from_name(name: &str) -> Option<Code> {
                match name {
                    $($name => Some(Code::$variant),)*
                    _ => None,
                }
            }

            /// What it means, in one sentence.
            pub fn summary(self) -> &'static str {
                match self {
                    $(Code::$variant => $summary.trim_ascii_start(),)*
                }
            }

            /// A short page in Markdown, without a heading: the rule, a program that breaks it, and
            /// that one mended.
            ///
            /// ```
            /// assert!(catalyst::Code::NotDynSafe.explanation().contains("is_static()"));
            /// ```
            pub fn explanation(self) -> &'static str {
                match self {
                    $(Code::$variant => include_str!(concat!("../explanations/", $name, ".md")),)*
                }
            }
        }
    };
}

codes! {
    /// A file is not UTF-8, or UTF-16 with a byte-order mark.
    InvalidEncoding "invalid-encoding",
    /// The text does not follow the grammar.
    Syntax "syntax",
    /// A file is too large or nests too deep, or a program passes a limit of snarkVM.
    LimitExceeded "limit-exceeded",
    /// A name is not declared.
    UnresolvedName "unresolved-name",
    /// A file or a module cannot be loaded.
    UnresolvedImport "unresolved-import",
    /// A name has two meanings in one scope.
    DuplicateName "duplicate-name",
    /// A declaration of another file is not `pub`, or a member is `priv`.
    Private "private",
    /// Something is defined in terms of itself.
    DefinitionCycle "definition-cycle",
    /// A function has no body.
    MissingBody "missing-body",
    /// A value, a type or a constraint is not what its place expects.
    TypeMismatch "type-mismatch",
    /// An operator or a construct does not apply to a type.
    InvalidOperand "invalid-operand",
    /// A `dyn` type, `opaque` or a function type is used where a size is needed.
    UnsizedValue "unsized-value",
    /// A function can reach its end without a result.
    MissingReturn "missing-return",
    /// A `match` leaves values out.
    NonExhaustiveMatch "non-exhaustive-match",
    /// A struct literal leaves a field out.
    MissingField "missing-field",
    /// A type or a namespace has no member of a name.
    UnknownMember "unknown-member",
    /// A call has too few or too many arguments.
    ArgumentCount "argument-count",
    /// Nothing determines a type or an argument.
    CannotInfer "cannot-infer",
    /// A readonly place is written to.
    NotMutable "not-mutable",
    /// An error union is dropped.
    UnhandledError "unhandled-error",
    /// A `break`, `continue`, `return` or `try` has nowhere to go.
    InvalidJump "invalid-jump",
    /// A constraint is used as the type of a value.
    ConstraintAsType "constraint-as-type",
    /// Nothing fills a required operation of an impl.
    MissingOperation "missing-operation",
    /// An impl has a function that neither its contract nor a base asks for.
    UnknownOperation "unknown-operation",
    /// In the `.cat` dialect, a type conforms to a contract but not to one of its bases.
    MissingBaseConformance "missing-base-conformance",
    /// An implementation's signature does not fit its operation's.
    IncompatibleSignature "incompatible-signature",
    /// An impl of `Disposable` is outside its type's file, or a `.cat` impl is an orphan.
    OrphanConformance "orphan-conformance",
    /// Two impls of one file always collide.
    OverlappingConformance "overlapping-conformance",
    /// An impl of another file is not `pub`, or not imported.
    ConformanceNotVisible "conformance-not-visible",
    /// A call, an operator, a loop or a case has several meanings.
    AmbiguousOperation "ambiguous-operation",
    /// The guard of the called function does not hold.
    InactiveOperation "inactive-operation",
    /// A qualified call names a contract that a `dyn` type does not have.
    NotInSurface "not-in-surface",
    /// A type does not meet a constraint.
    UnsatisfiedConstraint "unsatisfied-constraint",
    /// A `dyn` type is given to a static constraint parameter.
    ErasedArgument "erased-argument",
    /// Something that must be known at compile time is not.
    NotComptime "not-comptime",
    /// `impl` stands outside a pointer parameter.
    ImplPosition "impl-position",
    /// Types or instances grow past a limit.
    InstantiationLimit "instantiation-limit",
    /// `comptime C` stands outside a return type.
    OpaquePosition "opaque-position",
    /// The returns of an opaque function have different types.
    OpaqueMismatch "opaque-mismatch",
    /// The hidden type of an opaque function is never named, or holds itself.
    OpaqueRecursive "opaque-recursive",
    /// A constraint cannot be erased.
    NotDynSafe "not-dyn-safe",
    /// A value is erased where a pointer to it should be.
    DynNeedsPointer "dyn-needs-pointer",
    /// A `dyn` pointer lacks a component that its target has.
    InvalidUpcast "invalid-upcast",
    /// A program lacks a member of its interfaces, or a record lacks an owner.
    MissingMember "missing-member",
    /// A program's member does not match its interface's.
    IncompatibleMember "incompatible-member",
    /// Two interfaces disagree on a member.
    ConflictingMember "conflicting-member",
    /// A program is called outside the straight-line code of an entry point.
    CallPosition "call-position",
    /// A record is used after a call has spent it.
    RecordReused "record-reused",
    /// State is used outside final code.
    FinalOnly "final-only",
    /// A `Final` is not run exactly once.
    UnusedFinal "unused-final",
    /// A `dyn record` stands outside a parameter, a result or a local.
    DynRecordPosition "dyn-record-position",
    /// A program has something that no circuit can hold.
    NotCircuit "not-circuit",
    /// A `module.toml` is malformed, or names what is not there.
    InvalidManifest "invalid-manifest",
    /// A binding is used after a `move` has taken its value.
    UseAfterMove "use-after-move",
    /// A `.ct` file uses the syntax of `preview` without importing it.
    NotInV1 "not-in-v1",
    /// Two visible impls apply to the same use.
    AmbiguousConformance "ambiguous-conformance",
    /// A number type of a width that exists only at compile time is the type of a value.
    UnsupportedWidth "unsupported-width",
    /// A resource is copied.
    NotCopyable "not-copyable",
    /// `move` is given something other than a whole local or parameter.
    NotMovable "not-movable",
        /// An attribute has the wrong target, is repeated, or is not supported.
    InvalidAttribute "invalid-attribute",
    /// Code that runs at compile time calls `Compiler.err`, or traps.
    ComptimeError "comptime-error",
    /// Code that runs at compile time calls `Compiler.warn`.
    ComptimeWarning "comptime-warning",

    /// A resource may leave its scope without cleanup or transfer.
    MissingCleanup "ownership/missing-cleanup",
    /// An assignment replaces a resource that is still live.
    LiveOverwrite "ownership/live-overwrite",
    /// A binding, or a pointer borrowed from it, is used after its cleanup.
    UseAfterCleanup "ownership/use-after-cleanup",
    /// A cleanup runs twice on one path.
    DoubleCleanup "ownership/double-cleanup",
    /// A binding is moved, and a `defer` will still clean it up.
    MoveWithActiveDefer "ownership/move-with-active-defer",
    /// A `const` holds a resource, and is never moved.
    ConstResourceBinding "ownership/const-resource-binding",
    /// A function returns a pointer into its own frame.
    DanglingPointer "ownership/dangling-pointer",
    /// A statement never runs.
    UnreachableCode "flow/unreachable-code",
    /// The value of a statement is dropped.
    UnusedValue "flow/unused-value",
    /// A local is read while it is `undefined`.
    UndefinedRead "flow/undefined-read",
    /// A local is never used.
    UnusedBinding "unused/binding",
    /// A private declaration is never used.
    UnusedDeclaration "unused/declaration",
    /// Something is imported, and never used.
    UnusedImport "unused/import",
    /// A `?bool` is tested for presence.
    BoolPresence "optional/bool-presence",
    /// A public function infers its result or its errors.
    InferredSignature "api/inferred-signature",
    /// A name breaks the conventions of case.
    NamingCase "naming/case",
}

impl fmt::Display for Code {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(self.name())
    }
}
