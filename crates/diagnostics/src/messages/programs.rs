//! Problems with programs, interfaces and dynamic records.

mod fixes;

use catalyst_hir::{Declaration, Item, ItemKind, LedgerTy, members};
use catalyst_ty::programs::{
    Disagreement, FutureFault, MOST_INTERFACES, Place, ProgramProblem, State, enclosing, is_final,
    state,
};

use super::{LONGEST_LIST, Writer, counted, list};
use crate::{Code, Diagnostic};

/// What two members differ in.
fn aspect(how: &Disagreement<'_>) -> String {
    match how {
        Disagreement::Kind => "kind".into(),
        Disagreement::NoEntryPoint => "being no entry point".into(),
        Disagreement::Count { what, .. } => format!("the number of {what}s"),
        Disagreement::Type { .. } => "a type".into(),
        Disagreement::Visibility { .. } => "what is `public`".into(),
        Disagreement::MissingField(name) => format!("the field `{name}`"),
    }
}

impl<'db> Writer<'_, 'db> {
    pub(super) fn program_problem(&self, problem: &ProgramProblem<'db>) -> Diagnostic {
        use ProgramProblem as P;
        match *problem {
            P::NotAnInterface => self
                .error(Code::TypeMismatch, "expected an interface")
                .note("programs implement interfaces; types conform to contracts"),
            P::TooManyInterfaces => self.error(
                Code::LimitExceeded,
                format!("`{}` has over {MOST_INTERFACES} direct and indirect interfaces", self.own_name()),
            ),
            P::MissingMembers(ref members) => self.missing_members(members),
            P::MissingOwner => self
                .error(Code::MissingMember, format!("the record `{}` has no `owner: address`", self.own_name()))
                .note("a record belongs to the one account that can spend it")
                .offer(self.add_owner()),
            P::IncompatibleMember { required, ref how } => {
                let message =
                    format!("`{}` differs from `{}` in {}", self.own_name(), self.member_path(required), aspect(how));
                self.with_disagreement(self.error(Code::IncompatibleMember, message), required, self.site.item, how)
                    .offer(self.make_compatible(required, how))
            }
            P::ConflictingMember { first, second, ref how } => {
                let message = format!(
                    "`{}` joins `{}` and `{}`, which differ in {}",
                    self.own_name(),
                    self.member_path(first),
                    self.member_path(second),
                    aspect(how)
                );
                self.with_disagreement(self.error(Code::ConflictingMember, message), first, second, how)
                    .help("make them agree, or rename one")
            }
            P::GuardedEntryPoint => self
                .error(
                    Code::TypeMismatch,
                    format!("`{}` is called from outside its program, so it has no guard", self.own_name()),
                )
                .help(format!("check the condition in its body, with `{}`", self.words.assert)),
            P::GenericEntryPoint => self
                .error(
                    Code::TypeMismatch,
                    format!("`{}` is called from outside its program, so it cannot be generic", self.own_name()),
                )
                .help("move the generic code to a function that it calls"),
            P::UnknownMember { owner, ref name, is_remote, ref others } => {
                let nearest = self.scope.nearest(name, others.iter().map(|other| other.as_str()));
                self.unknown_program_member(owner, name, is_remote).offer(nearest.map(|nearest| self.rename(nearest)))
            }
            P::NoEntryPoint(function) => {
                let message = format!("`{}` is private to its program", self.member_path(function));
                let error = self.error(Code::Private, message);
                match is_final(self.db, function) {
                    true => error.related(self.at_name(function, "final code, which no other program can call")),
                    false => error
                        .related(self.at_name(function, "declared without `pub`"))
                        .offer(self.make_public(function)),
                }
            }
            P::UnknownNetwork => self
                .error(Code::TypeMismatch, "the only network is `aleo`")
                .offer(self.fix("name that one", [self.replace(self.site, "\"aleo\"")])),
            P::NotPlain(ty) => self
                .error(Code::TypeMismatch, format!("`{}` cannot be kept in state or in a record", self.spell(ty)))
                .note("those hold plain data, with no record and no `Final` in it"),
            P::FinalPosition => self
                .error(Code::TypeMismatch, "an entry point can have a `Final` only as its last result")
                .help("to join several, `run()` them in one `final` block"),
            P::BadLiteral(ty) => self.error(Code::TypeMismatch, format!("this is no `{}`", ty.name())).note(match ty {
                LedgerTy::Address => {
                    "an address is `aleo1` and 58 more characters, the last six of which are a checksum"
                }
                LedgerTy::Identifier => "an identifier is an ASCII letter, then up to 30 letters, digits or `_`",
                _ => "a `field` literal has at most 128 bits",
            }),
            P::BadTarget(ty) => {
                self.error(Code::TypeMismatch, format!("expected `identifier` or `field`, found `{}`", self.spell(ty)))
            }
            P::PublicPosition => self.error(
                Code::TypeMismatch,
                "`public` marks a parameter, a result or a record's field, and nothing else",
            ),
            P::LiteralInData => self
                .error(
                    Code::NotComptime,
                    "an `address`, an `identifier` or a `field` cannot be part of a constant or a global",
                )
                .help("give it a `const` of its own, and build the larger value in a function"),
            P::TuplePosition => self
                .error(Code::TypeMismatch, "a tuple stands only as the result of a function")
                .help("take it apart at once with `const (a, b) = ...`, or use a struct"),
            P::TupleCount { expected, found } => self.error(
                Code::TypeMismatch,
                format!("`{}` is no tuple of {}", self.spell(found), counted(expected, "value")),
            ),

            P::ForeignRecord(record) => self
                .error(Code::Private, format!("only its own program can make a `{}`", self.member_path(record)))
                .related(self.at_name(record, "declared here"))
                .help("call an entry point of that program"),
            P::NotARecord(ty) => {
                self.error(Code::InvalidOperand, format!("`as dyn record` takes a record, not `{}`", self.spell(ty)))
            }
            P::UntypedRecordField(ref name) => self
                .error(Code::CannotInfer, format!("nothing here says what type the field `{name}` has"))
                .note("the fields of a `dyn record` are not known until it is read")
                .help(format!("annotate the binding, or write `.{name} as u64`")),
            P::AssignedRecordField => self.error(Code::NotMutable, "the fields of a `dyn record` cannot be assigned"),
            P::DynRecordPosition(place) => self
                .error(
                    Code::DynRecordPosition,
                    format!(
                        "a `dyn record` cannot be {}",
                        match place {
                            Place::Composite => "part of another type",
                            Place::State => "stored",
                            Place::FinalCode => "used in final code",
                            Place::Choice => "the value of an `if` or a `match`",
                            Place::ComptimeArgument => "given to generic code",
                        }
                    ),
                )
                .note("it is only ever a parameter, a result or a local, outside final code")
                .help("read the fields that you need, and use those"),
            P::RecordReused { spent } => self
                .error(Code::RecordReused, "this record has been spent")
                .related(self.at(spent, "given to a call here"))
                .help("use the record that the call returned"),

            P::CallPosition { exit: Some(exit), .. } => self
                .error(Code::CallPosition, "this call to a program is not always reached")
                .related(self.at(exit, "the function may end here"))
                .note("a circuit makes the same calls whatever its inputs")
                .help(format!("make the call first, or `{}` the condition", self.words.assert)),
            P::CallPosition { is_in_entry_point, .. } => self
                .error(Code::CallPosition, "a program cannot be called here")
                .label(if is_in_entry_point {
                    "this is in a branch, a loop or final code"
                } else {
                    "this is not in an entry point"
                })
                .note("a circuit makes the same calls whatever its inputs")
                .help("call it at the top level of a program's `pub fn`"),
            P::FinalOnly(what) => self
                .error(
                    Code::FinalOnly,
                    format!("`{}` is for final code only", what.map_or("run", |item| self.name(item))),
                )
                .related(what.and_then(|item| self.at_name(item, "declared here")))
                .note("state is on the ledger, which a function's own circuit cannot see")
                .help("move this into a `final { }` block, and return that block"),
            P::NotInFinalCode => self
                .error(Code::InvalidOperand, "final code cannot have this")
                .help("work it out before the `final` block, and pass the value in"),
            P::JumpOutOfFinal => self
                .error(Code::InvalidJump, "control cannot jump out of a `final` block")
                .note("it runs after its function has returned"),
            P::AssignedCapture { declared } => self
                .error(Code::NotMutable, "a `final` block has only a copy of this variable")
                .related(self.at(declared, "declared outside the block"))
                .help("declare a `var` inside the block"),
            P::ForeignWrite(item) => self
                .error(
                    Code::NotMutable,
                    format!("`{}` belongs to another program, so it can only be read", self.name(item)),
                )
                .help("call an entry point of that program which changes it"),
            P::ForeignFinalCode(item) => self
                .error(
                    Code::Private,
                    format!("this `final fn` uses `{}`, so only that program can call it", self.member_path(item)),
                )
                .related(self.at_name(item, "declared here")),
            P::Future(fault) => self.future_fault(fault),
        }
    }

    /// The names that only a program or an interface has in scope.
    pub(super) fn program_names(&self) -> impl Iterator<Item = &'db str> {
        let db = self.db;
        let owner = enclosing(self.db, self.site.item);
        let own = self.scope.affordable(owner.map_or(&[][..], |owner| members(db, owner)));
        let types = [LedgerTy::Address, LedgerTy::Field, LedgerTy::Identifier, LedgerTy::Final];
        let types =
            types.into_iter().filter(move |_| owner.is_some()).map(|ty| -> &'db str { ty.name() });
        own.map(move |member| member.name(db).as_str()).chain(types)
    }

    fn member_path(&self, member: Item<'db>) -> String {
        format!(
            "{}.{}",
            member.parent(self.db).map_or("", |owner| self.name(owner)),
            self.name(member)
        )
    }

    fn member_noun(&self, member: Item<'db>) -> &'static str {
        match member.header(self.db).declaration {
            Declaration::Data { .. } => "record",
            Declaration::State { .. } => match state(self.db, member).value {
                State::Mapping { .. } => "mapping",
                State::Variable(_) => "storage variable",
                State::Vector(_) => "vector",
            },
            _ => "function",
        }
    }

    fn missing_members(&self, members: &[Item<'db>]) -> Diagnostic {
        let labels = members.iter().take(LONGEST_LIST).filter_map(|&it| {
            self.at_name(it, format!("this {} is required", self.member_noun(it)))
        });
        self.error(
            Code::MissingMember,
            format!(
                "`{}` lacks {}",
                self.own_name(),
                list(members.iter().map(|&it| self.member_path(it)))
            ),
        )
        .related(labels)
        .offer(self.add_members(members))
    }

    fn with_disagreement(
        &self,
        error: Diagnostic,
        first: Item<'db>,
        second: Item<'db>,
        how: &Disagreement<'db>,
    ) -> Diagnostic {
        let visibility =
            |is_public| format!("this is {}", if is_public { "public" } else { "private" });
        let names = [first, second].map(|member| member.name_site(self.db));
        let (sites, labels) = match *how {
            Disagreement::Kind => {
                (names, [first, second].map(|it| format!("this is a {}", self.member_noun(it))))
            }
            Disagreement::NoEntryPoint => (
                names,
                ["other programs call this".into(), "only its own program can call this".into()],
            ),
            Disagreement::Count { what, expected, found } => {
                (names, [expected, found].map(|it| format!("this has {}", counted(it, what))))
            }
            Disagreement::Type { expected, found, sites } => {
                (sites, [expected, found].map(|it| format!("this is `{}`", self.spell(it))))
            }
            Disagreement::Visibility { is_public_expected, sites } => {
                (sites, [is_public_expected, !is_public_expected].map(visibility))
            }
            Disagreement::MissingField(ref name) => {
                (names, [format!("this has a field `{name}`"), "this has none".into()])
            }
        };
        sites.into_iter().zip(labels).fold(error, |error, (site, label)| {
            match self.at(site, label.as_str()) {
                Some(related) => error.related([related]),
                None => error.label(label),
            }
        })
    }

    fn unknown_program_member(&self, owner: Item<'db>, name: &str, is_remote: bool) -> Diagnostic {
        let db = self.db;
        let own = self.name(owner);
        let error = |message| {
            self.error(Code::UnknownMember, message).related(self.at_name(owner, "declared here"))
        };
        match owner.kind(db) {
            ItemKind::State => {
                let methods = state(db, owner).value.accesses();
                match methods.iter().any(|&(method, _)| method == name) {
                    true => error(format!("`{name}` is a method of `{own}`, and must be called")),
                    false => {
                        error(format!("the {} `{own}` has no `{name}`", self.member_noun(owner)))
                            .note(format!(
                                "its methods are {}",
                                list(methods.iter().map(|it| it.0))
                            ))
                    }
                }
            }
            ItemKind::Interface if is_remote => {
                error(format!("`{own}` has no function or state named `{name}`"))
            }
            ItemKind::Interface => error(format!(
                "`{name}` cannot be reached through the interface `{own}` alone"
            ))
            .help(format!(
                "name a program, as in `{own}@(target)`; its records come back as `dyn record`"
            )),
            _ => error(format!("the program `{own}` has no `{name}`")),
        }
    }

    fn future_fault(&self, fault: FutureFault<'db>) -> Diagnostic {
        let once = "call `.run()` on it once, outside any branch or loop, in a `final` block that this function returns";
        match fault {
            FutureFault::NeverRun => {
                self.error(Code::UnusedFinal, "this `Final` is never run").help(once)
            }
            FutureFault::NeverReturned => self
                .error(Code::UnusedFinal, "this `Final` is never returned, so its code never runs")
                .help("return it, as a `Final`"),
            FutureFault::RunAgain { first } => self
                .error(Code::UnusedFinal, "this `Final` is run twice")
                .related(self.at(first, "first run here")),
            FutureFault::RunConditionally => {
                self.error(Code::UnusedFinal, "this `Final` may not be run exactly once").help(once)
            }
        }
    }
}
