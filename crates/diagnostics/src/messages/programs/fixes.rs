//! Edits that bring a program in line with its interfaces.

use catalyst_hir::{Declaration, Item, ItemKind, Site};
use catalyst_syntax::{SyntaxKind as K, TextRange, TextSize};
use catalyst_ty::{
    Term,
    fields::fields,
    programs::{Disagreement, flattened, is_final},
};

use crate::{
    Fix,
    messages::{
        Writer, plural,
        stubs::{MOST_STUBS, PLACEHOLDER},
    },
};

const OWNER: &str = "owner: address";

impl<'db> Writer<'_, 'db> {
    pub(super) fn add_members(&self, missing: &[Item<'db>]) -> Option<Fix> {
        let list = self.declaration(self.site.item).child(K::ProgramDef)?.child(K::MemberList)?;
        if missing.len() > MOST_STUBS || !self.scope.can_afford(missing.len()) {
            return None;
        }
        let stubs: Vec<String> =
            missing.iter().map(|&member| self.member_stub(member)).collect::<Option<_>>()?;
        Some(self.fix(
            format!("add the missing {}", plural(stubs.len(), "member")),
            self.add_entries(&list, &stubs)?,
        ))
    }

    fn member_stub(&self, member: Item<'db>) -> Option<String> {
        let db = self.db;
        let name = self.name(member);
        match member.kind(db) {
            ItemKind::Function => Some(format!(
                "pub fn {name}{} {{ {PLACEHOLDER} }}",
                self.restated(member, self.signature_range(member)?)?
            )),
            ItemKind::Struct => {
                let prototypes =
                    flattened(db, self.site.item).iter().find(|group| group.contains(&member))?;
                let fullest = *prototypes.iter().max_by_key(|&&it| fields(db, it).list.len())?;
                let owner = fields(db, fullest).find("owner").is_none().then(|| Some(OWNER.into()));
                let listed = fields(db, fullest)
                    .list
                    .iter()
                    .map(|field| self.field_stub(fullest, &field.name));
                let all: Vec<String> = owner.into_iter().chain(listed).collect::<Option<_>>()?;
                Some(format!("record {name} {{ {} }}", all.join(", ")))
            }
            _ => self.restated(member, member.range(db)),
        }
    }

    /// A part of an interface's member, with this file's names for things.
    fn restated(&self, member: Item<'db>, part: TextRange) -> Option<String> {
        self.restate(member, part, Term::VOID)
    }

    fn field_stub(&self, record: Item<'db>, name: &str) -> Option<String> {
        let (_, field) = fields(self.db, record).find(name)?;
        self.restated(record, self.syntax(record.header_site(field.word)).range())
    }

    pub(super) fn add_owner(&self) -> Option<Fix> {
        match fields(self.db, self.site.item).find("owner") {
            Some((_, owner)) => {
                let ty = self.syntax(self.beside(owner.word)).last_child()?;
                Some(self.fix("make it an `address`", [ty.replace("address")]))
            }
            None => self.add_field(OWNER),
        }
    }

    fn add_field(&self, field: &str) -> Option<Fix> {
        let list = self.declaration(self.site.item).child(K::MemberList)?;
        let changes = match list.last_child().filter(|_| !list.text(self.db).contains(['\n', '\r']))
        {
            Some(last) => vec![last.append(format!(", {field}"))],
            None => self.add_entries(&list, &[field.into()])?,
        };
        Some(self.fix(format!("add `{field}`"), changes))
    }

    pub(super) fn make_compatible(
        &self,
        required: Item<'db>,
        how: &Disagreement<'db>,
    ) -> Option<Fix> {
        let db = self.db;
        let member = self.site.item;
        match *how {
            Disagreement::NoEntryPoint if !is_final(db, member) => Some(self.make_public(member)),
            Disagreement::MissingField(ref name) => {
                self.add_field(&self.field_stub(required, name)?)
            }
            Disagreement::Visibility { is_public_expected, sites: [_, written] } => {
                self.set_visibility(written, is_public_expected)
            }
            _ => None,
        }
    }

    /// `written` is the type of a parameter or a field, or the whole of a result.
    fn set_visibility(&self, written: Site<'db>, is_public: bool) -> Option<Fix> {
        let db = self.db;
        let syntax = self.syntax(written);
        let is_result = matches!(written.item.header(db).declaration, Declaration::Function { .. })
            && !written
                .item
                .header(db)
                .parameters
                .iter()
                .any(|parameter| parameter.ty == written.expr);
        let marked = match is_result {
            true => written.range(db).start(),
            false => syntax
                .node
                .ancestors()
                .find(|it| matches!(it.kind(), K::Param | K::Field))?
                .text_range()
                .start(),
        };
        if is_public {
            return Some(self.fix("mark it `public`", [syntax.insert(marked, "public ")]));
        }
        let text = &syntax.file.text(db)[marked.into()..];
        let length = TextSize::of(text) - TextSize::of(text.strip_prefix("public")?.trim_start());
        Some(self.fix("remove `public`", [syntax.change(TextRange::at(marked, length), "")]))
    }
}
