//! The declarations of V1's prelude that syntax stands for.

use catalyst_hir::{File, Item, Name, file_item};

use crate::Db;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LangItem {
    Add,
    Sub,
    Mul,
    Div,
    Rem,
    Neg,
    PartialEq,
    PartialOrd,
    Indexable,
    MutableIndexable,
    Iterator,
    Iterable,
    MutableIterable,
    Disposable,
    Range,
    RangeInclusive,
    SafetyMode,
    Message,
    Layout,
}

impl LangItem {
    pub fn name(self) -> &'static str {
        match self {
            LangItem::Add => "Add",
            LangItem::Sub => "Sub",
            LangItem::Mul => "Mul",
            LangItem::Div => "Div",
            LangItem::Rem => "Rem",
            LangItem::Neg => "Neg",
            LangItem::PartialEq => "PartialEq",
            LangItem::PartialOrd => "PartialOrd",
            LangItem::Indexable => "Indexable",
            LangItem::MutableIndexable => "MutableIndexable",
            LangItem::Iterator => "Iterator",
            LangItem::Iterable => "Iterable",
            LangItem::MutableIterable => "MutableIterable",
            LangItem::Disposable => "Disposable",
            LangItem::Range => "Range",
            LangItem::RangeInclusive => "RangeInclusive",
            LangItem::SafetyMode => "SafetyMode",
            LangItem::Message => "Message",
            LangItem::Layout => "Layout",
        }
    }

    /// Its declaration in the prelude of a file.
    pub fn find(self, db: &dyn Db, file: File) -> Option<Item<'_>> {
        file_item(db, file.prelude(db), Name::new_static(self.name()))
    }
}
