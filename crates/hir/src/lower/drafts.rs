//! Items under construction.

use catalyst_syntax::{TextRange, TextSize, Token, ast::Parts};

use super::{
    code_builder::{CodeBuilder, Offsets},
    scopes::Scope,
};
use crate::{
    AttributeTarget, Body, Declaration, Expr, ExprId, Header, ItemKind, Name, Nesting, SourceMap,
};

/// All of an item, with its parent as a place among the drafts.
pub(super) struct Draft {
    pub(super) parent: Option<u32>,
    pub(super) name: Name,
    pub(super) kind: ItemKind,
    pub(super) header: Header,
    pub(super) body: Option<Box<Body>>,
    pub(super) source_map: SourceMap,
    pub(super) start: TextSize,
}

/// The item that code is being lowered for.
pub(super) struct Owner {
    /// Its place among the drafts, which the file lacks.
    pub(super) slot: Option<u32>,
    pub(super) name: Name,
    pub(super) kind: ItemKind,
    pub(super) range: TextRange,
    /// How many generic parameters it has, with those of its ancestors.
    pub(super) generic_count: u32,
    /// Where the syntax error is that breaks it.
    pub(super) error: Option<TextSize>,
    pub(super) offsets: Offsets,
    /// How many items it is inside of, itself included.
    pub(super) depth: u32,
    /// It may be a function that runs at compile time, whose definitions can then name its
    /// variables.
    pub(super) lends_variables: bool,
    /// It or an item around it is a function or has a guard.
    pub(super) gives_facts: bool,
}

impl Owner {
    pub(super) fn file() -> Owner {
        Owner {
            slot: None,
            name: Name::default(),
            kind: ItemKind::Use,
            range: TextRange::default(),
            generic_count: 0,
            error: None,
            offsets: Offsets::default(),
            depth: 0,
            gives_facts: false,
            lends_variables: false,
        }
    }
}

/// What is known of an item before its contents are lowered.
pub(super) struct Outline<'a> {
    pub(super) range: TextRange,
    pub(super) name: Name,
    /// The text and the place of its header's word. One that has no name of its own has just a
    /// place.
    pub(super) word: (Option<&'a str>, TextRange),
    pub(super) is_public: bool,
    pub(super) nesting: Nesting,
}

impl<'a> Outline<'a> {
    pub(super) fn named(range: TextRange, name: Token<'a>, is_public: bool) -> Outline<'a> {
        let word = (Some(name.text), name.range());
        Outline { range, name: name.text.into(), word, is_public, nesting: Nesting::Named }
    }

    /// An item that goes by a name which is not written at `place`.
    pub(super) fn unnamed(
        range: TextRange,
        name: Name,
        place: TextRange,
        nesting: Nesting,
    ) -> Outline<'a> {
        Outline { range, name, word: (None, place), is_public: false, nesting }
    }
}

/// An item between [`CodeBuilder::open`] and [`CodeBuilder::close`].
pub(super) struct OpenItem {
    parent: Owner,
    scope: Scope,
    word: ExprId,
    is_public: bool,
    nesting: Nesting,
}

impl<'a> CodeBuilder<'a> {
    /// Starts a child of the current item, which has `own_generics` generic parameters more.
    pub(super) fn open(
        &mut self,
        outline: Outline<'a>,
        kind: ItemKind,
        own_generics: u32,
    ) -> OpenItem {
        let Outline { range, name, word: (text, place), is_public, nesting } = outline;
        let slot = self.drafts.len() as u32;
        self.drafts.push(None);
        if let Nesting::Indexed(index) = nesting {
            self.nested_slots[index as usize] = slot;
        }
        // After an error the parser reports no more in the same declaration, so its parts cannot be
        // trusted.
        let inherited =
            self.owner.error.filter(|_| self.rules.members_inherit_errors).map(|_| range.start());
        let owner = Owner {
            slot: Some(slot),
            name,
            kind,
            range,
            generic_count: self.owner.generic_count + own_generics,
            error: inherited.or_else(|| self.first_errors.get(&range.start()).copied()),
            offsets: self.offsets(),
            depth: self.owner.depth + 1,
            gives_facts: self.owner.gives_facts || kind == ItemKind::Function,
            lends_variables: false,
        };
        let parent = std::mem::replace(&mut self.owner, owner);
        let word = self.alloc(text.map_or(Expr::Missing, |text| Expr::Word(text.into())), place);
        OpenItem { parent, scope: self.enter_scope(), word, is_public, nesting }
    }

    pub(super) fn declaration_attributes(&mut self, parts: &Parts<'a>) {
        if parts.has_attributes {
            self.attributes(parts.attributes(), AttributeTarget::Declaration);
        }
    }

    /// Finishes the header of the current item, which has no parameters, guard or body until they
    /// are filled in.
    pub(super) fn draft(&mut self, item: &OpenItem, declaration: Declaration) -> Draft {
        let (code, ranges) = self.finish();
        let header = Header {
            code,
            word: item.word,
            is_public: item.is_public,
            is_broken: self.owner.error.is_some(),
            parameters: Box::default(),
            declaration,
            guard: None,
            checks: Box::default(),
            is_comptime: false,
            nesting: item.nesting,
            is_generic: self.owner.generic_count > 0,
            may_be_guarded: item.parent.gives_facts,
        };
        Draft {
            parent: item.parent.slot,
            name: self.owner.name.clone(),
            kind: self.owner.kind,
            header,
            body: None,
            source_map: SourceMap {
                header: ranges,
                body: Box::default(),
                length: self.owner.range.len(),
            },
            start: self.owner.range.start(),
        }
    }

    pub(super) fn close(&mut self, item: OpenItem, draft: Draft) {
        self.leave_scope(item.scope);
        if let Some(slot) = std::mem::replace(&mut self.owner, item.parent).slot {
            self.drafts[slot as usize] = Some(draft);
        }
    }

    /// An item that has only a header, and no parameters.
    pub(super) fn plain_item(
        &mut self,
        outline: Outline<'a>,
        kind: ItemKind,
        declare: impl FnOnce(&mut Self) -> Declaration,
    ) {
        let item = self.open(outline, kind, 0);
        let declaration = declare(self);
        let draft = self.draft(&item, declaration);
        self.close(item, draft);
    }
}
