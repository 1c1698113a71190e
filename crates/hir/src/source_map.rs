//! The way back from ids to offsets.

use catalyst_syntax::{Columns, LineColumn, TextRange, TextSize};

use crate::{Db, ExprId, Item, lines};

/// The range of each expression of an item, counted from the item's start so that edits above it
/// change nothing.
#[derive(Debug, Default, PartialEq, Eq)]
pub struct SourceMap {
    pub header: Box<[TextRange]>,
    pub body: Box<[TextRange]>,
    pub length: TextSize,
}

impl SourceMap {
    pub fn ranges(&self, part: Part) -> &[TextRange] {
        match part {
            Part::Header => &self.header,
            Part::Body => &self.body,
        }
    }

    pub fn range(&self, part: Part, expr: ExprId) -> TextRange {
        self.ranges(part)[expr.into_raw().into_u32() as usize]
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    Header,
    Body,
}

/// A place in the source, without an offset.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, salsa::SalsaValue)]
pub struct Site<'db> {
    pub item: Item<'db>,
    pub part: Part,
    pub expr: ExprId,
}

impl<'db> Site<'db> {
    pub fn range(self, db: &'db dyn Db) -> TextRange {
        self.item.source_map(db).range(self.part, self.expr) + self.item.start(db)
    }
}

impl<'db> Item<'db> {
    pub fn header_site(self, expr: ExprId) -> Site<'db> {
        Site { item: self, part: Part::Header, expr }
    }

    pub fn body_site(self, expr: ExprId) -> Site<'db> {
        Site { item: self, part: Part::Body, expr }
    }

    /// The item's name, or its `impl` keyword.
    pub fn name_site(self, db: &'db dyn Db) -> Site<'db> {
        self.header_site(self.header(db).word)
    }

    /// The zero-based line on which it starts.
    pub fn line(self, db: &'db dyn Db) -> u32 {
        lines(db, self.file(db)).locate(self.start(db), Columns::Bytes).line
    }

    /// The whole declaration.
    pub fn range(self, db: &'db dyn Db) -> TextRange {
        TextRange::at(self.start(db), self.source_map(db).length)
    }
}

/// Where each expression of a body starts, as lines below the function's first and a column in
/// characters.
///
/// It comes out equal after an edit to anything else, so code that keeps positions is not lowered
/// again.
#[salsa::tracked(returns(deref))]
pub fn body_positions<'db>(db: &'db dyn Db, function: Item<'db>) -> Box<[(u32, u32)]> {
    let lines = lines(db, function.file(db));
    let start = function.start(db);
    let first_line = function.line(db);
    let locate = |range: &TextRange| {
        let LineColumn { line, column } = lines.locate(start + range.start(), Columns::Characters);
        (line - first_line, column)
    };
    function.source_map(db).body.iter().map(locate).collect()
}
