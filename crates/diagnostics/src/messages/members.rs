//! Fields, variants and methods that a type does not have.

use catalyst_hir::{Item, ItemKind, Name, imported_files, item_tree, used_files};
use catalyst_syntax::{SyntaxKind as K, TextRange};
use catalyst_ty::{
    Head, Term, Ty,
    conformance::{Methods, Unmet, methods},
    fields::fields,
    problem::MemberKind,
    semantics::{Member, Referent, members_at, semantics},
    signature::{Receiver, signature},
    surface::surface,
};

use rustc_hash::FxHashSet;

use super::{LONGEST_LIST, Writer, list, plural};
use crate::{Code, Diagnostic};

/// Something that could stand where the unknown name does.
struct Alternative<'db> {
    name: &'db str,
    is_function: bool,
}

impl<'db> Writer<'_, 'db> {
    pub(super) fn unknown_member(
        &self,
        owner: Term<'db>,
        name: &Name,
        member: MemberKind,
        unmet: Option<&Unmet<'db>>,
    ) -> Diagnostic {
        let noun = match member {
            MemberKind::Field => "field",
            MemberKind::Method => "method",
            MemberKind::Variant => self.words.case,
            MemberKind::Associated => self.words.associated,
        };
        let error = self
            .error(Code::UnknownMember, format!("`{}` has no {noun} `{name}`", self.spell(owner)));
        if let Some(unmet) = unmet {
            return self.with_unmet_chain(error.label("its conformance does not apply"), unmet);
        }
        let error = error.label(format!("unknown {noun}"));
        let mut alternatives = self.alternatives(owner);
        if let Some(same) = alternatives.iter().find(|it| it.name == name) {
            return self.called_or_not(error, same);
        }
        alternatives.extend(self.further_alternatives(owner, member));
        if let Some(error) = self.behind_wrapper(&error, owner, name) {
            return error;
        }
        let error = self.with_owner(error, owner);
        let is_field = owner
            .as_data(self.db)
            .is_some_and(|(item, _)| fields(self.db, item).find(name).is_some());
        if is_field && member == MemberKind::Associated && self.rules().builtin_members {
            return error.note(format!("`{name}` is a field, which only a value of the type has"));
        }
        let is_function = matches!(member, MemberKind::Method | MemberKind::Associated);
        if is_function && let Some(operation) = self.operation_in_scope(owner, name) {
            return self.needs_contract(error, owner, operation);
        }
        let names =
            || alternatives.iter().filter(|it| it.is_function == is_function).map(|it| it.name);
        let usual = match name.as_str() {
            "length" | "count" | "size" => "len",
            "append" | "add" => "push",
            "new" => "init",
            _ => "",
        };
        match self.scope.nearest(name, names()).or_else(|| names().find(|&it| it == usual)) {
            Some(nearest) => error.advise(self.rename(nearest)),
            None if name == "new" => {
                error.help("there are no constructors: write a literal, `Name{ .field = value }`")
            }
            None if names().next().is_some() => error.note(format!(
                "it has the {} {}",
                plural(names().count(), noun),
                list(names())
            )),
            None => error,
        }
    }

    fn alternatives(&self, owner: Term<'db>) -> Vec<Alternative<'db>> {
        let db = self.db;
        let site = self.site;
        let Some(receiver) = self.base_of_member() else {
            let declared = owner.as_data(db).map_or(&[][..], |(item, _)| &fields(db, item).list);
            let is_own =
                owner.as_data(db).is_some_and(|(item, _)| item.file(db) == self.scope.file);
            let visible = self.scope.affordable(declared).filter(|it| is_own || !it.is_private);
            return visible.map(|it| Alternative { name: &it.name, is_function: false }).collect();
        };
        // Listing them reads the whole body again.
        if !self.scope.can_afford(self.code(site).exprs.len()) {
            return Vec::new();
        }
        let members = members_at(db, site.item, site.part, receiver.expr);
        let alternative = |member: &'db Member<'db>| {
            let (name, is_function) = match *member {
                Member::Field { referent: Some(Referent::Field(item, index)), .. }
                    if item.file(db) != self.scope.file
                        && fields(db, item).list[index as usize].is_private =>
                {
                    return None;
                }
                Member::Field { ref name, .. } => (name.as_str(), false),
                Member::Variant(item, index) => {
                    (fields(db, item).list[index as usize].name.as_str(), false)
                }
                Member::Function(function) if let Head::Function(item) = function.head(db) => {
                    (self.name(item), true)
                }
                _ => return None,
            };
            Some(Alternative { name, is_function }).filter(|it| it.name != "erased_type_id")
        };
        self.scope.affordable(members).filter_map(alternative).collect()
    }

    /// What V1 adds: constants, the cases of unions and error sets, and the members of built-in
    /// types.
    fn further_alternatives(&self, owner: Term<'db>, member: MemberKind) -> Vec<Alternative<'db>> {
        let db = self.db;
        let names: Vec<&'db str> = match (member, owner.view(db)) {
            _ if !self.rules().builtin_members => Vec::new(),
            (MemberKind::Associated | MemberKind::Variant, (Head::Data(item), _))
                if self.base_of_member().is_some() =>
            {
                self.constants_of(item).collect()
            }
            (MemberKind::Variant, (Head::EnumUnion, members)) => {
                let cases = members
                    .iter()
                    .filter_map(|it| it.as_data(db))
                    .flat_map(|(item, _)| &fields(db, item).list);
                self.scope.affordable(cases).map(|case| case.name.as_str()).collect()
            }
            (MemberKind::Variant, (Head::ErrorSet, cases)) => {
                let name = |case: &Term<'db>| {
                    if let Head::ErrorName(name) = case.head(db) {
                        Some(name.as_str(db))
                    } else {
                        None
                    }
                };
                self.scope.affordable(cases).filter_map(name).collect()
            }
            (MemberKind::Method, _) if owner.is_number() => vec!["to_int", "wrap_to", "to_float"],
            (MemberKind::Field, (Head::Slice { .. }, _)) => vec!["ptr"],
            _ => Vec::new(),
        };
        let is_function = matches!(member, MemberKind::Method | MemberKind::Associated);
        let mut seen = FxHashSet::default();
        names
            .into_iter()
            .filter(|&name| seen.insert(name))
            .map(|name| Alternative { name, is_function })
            .collect()
    }

    /// A field that is called, or a method that is not.
    fn called_or_not(&self, error: Diagnostic, same: &Alternative<'db>) -> Diagnostic {
        let name = same.name;
        let syntax = self.syntax(self.site);
        if same.is_function {
            return error
                .advise(self.fix(format!("`{name}` is a method; call it"), [syntax.append("()")]));
        }
        let empty = self.called_with().filter(|arguments| arguments.last_child().is_none());
        error.advise(
            self.fix(
                format!("`{name}` is a field; it takes no `()`"),
                empty.map(|it| it.replace("")),
            ),
        )
    }

    /// The member may be one of the payload of an optional, an error union or a box.
    fn behind_wrapper(
        &self,
        error: &Diagnostic,
        owner: Term<'db>,
        name: &str,
    ) -> Option<Diagnostic> {
        let db = self.db;
        let syntax = self.syntax(self.site).of_kind(K::FieldSuffix)?;
        let receiver = self.base_of_member().and_then(|base| self.type_of(base))?;
        let error = error.clone();
        Some(match owner.view(db) {
            (Head::Optional, _) => match name {
                "unwrap" | "expect" => {
                    let call = self.called_with().filter(|_| receiver == owner);
                    let change = call.map(|call| syntax.change(TextRange::cover(syntax.range(), call.range()), ".?"));
                    error.advise(self.fix(format!("`.{name}()` is spelled `.?` in Catalyst"), change))
                }
                "is_some" | "is_none" => error.help("compare it with `null`"),
                "unwrap_or" => error.help("`x.unwrap_or(y)` is spelled `x orelse y` in Catalyst"),
                _ => {
                    error.help("it may be `null`: unwrap it first, with `if const value = optional`, `orelse` or `.?`")
                }
            },
            (Head::ErrorUnion, _) => error.help("it may be an error: take its value first, with `try` or `catch`"),
            _ if let Some(payload) = self.boxed(owner) => {
                let function = self.function_of(payload, name);
                let receiver = function.and_then(|it| signature(db, it).receiver);
                let writes = receiver == Some(Receiver::Pointer { is_mutable: true });
                let is_field = payload.as_data(db).is_some_and(|(item, _)| fields(db, item).find(name).is_some());
                let method = if writes { ".ptr()" } else { ".ptr_const()" };
                let change = (receiver.is_some() || is_field).then(|| syntax.prepend(method));
                let error = error.note("a box has none of its payload's fields and methods");
                error.advise(self.fix(format!("reach the payload with `{method}`"), change))
            }
            _ => return None,
        })
    }

    fn function_of(&self, ty: Ty<'db>, name: &str) -> Option<Item<'db>> {
        let db = self.db;
        if let Some(constraint) = ty.as_dyn(db) {
            let mut surfaces = constraint.components(db).iter().filter_map(|&it| surface(db, it));
            return surfaces
                .find_map(|operations| Some(operations.named(db, name).next()?.function));
        }
        match methods(db, self.scope.file, ty, name.into()) {
            Methods::Inherent(function) => Some(*function),
            Methods::Operations(candidates) => Some(candidates.first()?.operation.function),
            Methods::Poisoned => None,
        }
    }

    /// Points at what decides which members there are.
    fn with_owner(&self, error: Diagnostic, owner: Term<'db>) -> Diagnostic {
        match owner.head(self.db) {
            Head::Parameter(..) => error.related(
                self.at(self.origin_of(owner), "generic code has only what this promises"),
            ),
            Head::Opaque(_) => error
                .related(self.at(self.origin_of(owner), "callers have only what this promises")),
            Head::Dyn => error
                .note("an erased value has only the operations of its contracts and their bases"),
            _ => error.related(self.at_declaration_of(owner)),
        }
    }

    /// An operation of this name in a contract that this file can name.
    fn operation_in_scope(&self, owner: Term<'db>, name: &Name) -> Option<Item<'db>> {
        let db = self.db;
        let file = self.scope.file;
        // On a concrete type, the prelude's short names would hide the likelier slips.
        let is_generic =
            matches!(owner.head(db), Head::Parameter(..)) && self.rules().operator_contracts;
        let others = imported_files(db, file).iter().chain(used_files(db, file)).copied();
        let files = std::iter::once(file).chain(others).chain(is_generic.then(|| file.prelude(db)));
        let items = self.scope.affordable(files.flat_map(|file| &item_tree(db, file).top_level));
        let mut contracts = items.filter(|&&item| item.kind(db) == ItemKind::Contract);
        contracts.find_map(|&it| {
            item_tree(db, it.file(db))
                .get(Some(it), name)
                .filter(|_| self.scope.path_to(it).is_some())
        })
    }

    fn needs_contract(
        &self,
        error: Diagnostic,
        owner: Term<'db>,
        operation: Item<'db>,
    ) -> Diagnostic {
        let db = self.db;
        let Some(contract) = operation.parent(db) else { return error };
        let name = self.scope.path_to(contract).unwrap_or_default();
        let error =
            error.related(self.at_name(operation, format!("it is an operation of `{name}`")));
        match owner.head(db) {
            Head::Dyn => error.help(format!(
                "add `{name}` to `{}` with `&`, from where the value is erased",
                self.spell(owner)
            )),
            Head::Contract(_) | Head::Intersection => {
                error.help(format!("write `{name}.{}`", self.name(operation)))
            }
            Head::Opaque(_) => {
                error.help(format!("add `{name}` to the constraint of that return type"))
            }
            _ if contract.header(db).parameters.is_empty() => {
                self.with_way_to_conform(error, owner, Term::leaf(db, Head::Contract(contract)))
            }
            Head::Parameter(..) if self.rules().factories => error
                .help(format!("add `{name}(...)` to the constraint of `{}`", self.spell(owner))),
            _ => error.note(format!("`{}` does not conform to `{name}`", self.spell(owner))),
        }
    }

    pub(super) fn no_receiver(&self, function: Item<'db>, owner: Ty<'db>) -> Diagnostic {
        let name = self.name(function);
        // Only a plain name can be dropped without losing what evaluating it does.
        let base = self.base_of_member().filter(|&base| self.syntax(base).kind() == K::NameRef);
        let change =
            base.zip(self.scope.source_for(owner).filter(|_| owner.as_pointer(self.db).is_none()));
        let change = change.filter(|(_, ty)| {
            ty.starts_with(char::is_alphabetic) && owner.as_dyn(self.db).is_none()
        });
        let title = format!("call it on the type, as `{}.{name}(...)`", self.spell(owner));
        let error = self
            .error(
                Code::UnknownMember,
                format!("`{name}` has no receiver, so it is not called on a value"),
            )
            .related(
                self.at_name(
                    function,
                    "its first parameter is not `Self`, `*Self` or `*const Self`",
                ),
            );
        match owner.head(self.db) {
            Head::Dyn | Head::Opaque(_) => error,
            _ if self.scope.source_for(owner).is_none() => {
                error.help("name the type with `comptime T: C`, and call it on `T`")
            }
            _ => error.advise(self.fix(title, change.map(|(base, ty)| self.replace(base, ty)))),
        }
    }

    pub(super) fn missing_fields(&self, ty: Ty<'db>, names: &[Name]) -> Diagnostic {
        let db = self.db;
        let declared = names.iter().take(LONGEST_LIST).filter_map(|name| {
            let (item, _) = ty.as_data(db)?;
            self.at(item.header_site(fields(db, item).find(name)?.1.word), "this has no default")
        });
        let message = format!(
            "this `{}` lacks the {} {}",
            self.spell(ty),
            plural(names.len(), "field"),
            list(names)
        );
        let first = names.first().map_or("name", Name::as_str);
        (self.error(Code::MissingField, message).related(declared))
            .help(format!("write `.{first} = value` in the literal, or give the field a default"))
    }

    pub(super) fn variant_payload(&self, name: &str, payload: Option<Ty<'db>>) -> Diagnostic {
        let case = self.words.case;
        let (message, help) = match payload {
            Some(ty) => (
                format!("the {case} `{name}` takes one `{}`", self.spell(ty)),
                format!("write `.{name}(value)`"),
            ),
            None => (
                format!("the {case} `{name}` has no payload"),
                format!("write `.{name}`, without parentheses"),
            ),
        };
        let referent =
            semantics(self.db, self.site.item, self.site.part).referents.get(self.site.expr);
        let declared = match referent {
            Some(Referent::Field(item, index)) => self.at(
                item.header_site(fields(self.db, item).list[index as usize].word),
                "declared here",
            ),
            _ => None,
        };
        self.error(Code::ArgumentCount, message).related(declared).help(help)
    }
}
