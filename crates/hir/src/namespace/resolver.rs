//! Follows paths of names to namespaces and declarations, without types.
//!
//! The imports of several files may depend on each other's names. They are resolved together, as a
//! fixed point inside one query, so that no salsa cycle can form.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{first_public_item, public_item, use_items};
use crate::{
    Builtin, Db, Declaration, Expr, ExprId, File, Item, ItemKind, Name, ensure_stack, file_item,
    import_target, load_target,
};

/// What a name stands for once all aliases are followed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Meaning<'db> {
    Namespace(File),
    Item(Item<'db>),
    Builtin(Builtin),
}

pub(super) struct Resolver<'db> {
    db: &'db dyn Db,
    /// The files whose imports have been asked for.
    visited: FxHashSet<File>,
    /// The imports of those files that have no target yet.
    pending: Vec<Item<'db>>,
    targets: FxHashMap<Item<'db>, File>,
    /// The aliases followed in this round. One that is being followed means itself, which ends a
    /// cycle.
    meanings: FxHashMap<Item<'db>, Meaning<'db>>,
}

impl<'db> Resolver<'db> {
    pub(super) fn new(db: &'db dyn Db) -> Resolver<'db> {
        Resolver {
            db,
            visited: FxHashSet::default(),
            pending: Vec::new(),
            targets: FxHashMap::default(),
            meanings: FxHashMap::default(),
        }
    }

    pub(super) fn target(&self, use_item: Item<'db>) -> Option<File> {
        self.targets.get(&use_item).copied()
    }

    pub(super) fn resolve_uses_of(&mut self, file: File) {
        self.visit(file);
        self.resolve_pending();
    }

    /// What a top-level declaration stands for.
    pub(super) fn meaning(&mut self, item: Item<'db>) -> Meaning<'db> {
        loop {
            let visited = self.visited.len();
            let meaning = self.follow(item);
            if self.visited.len() == visited {
                return meaning;
            }
            self.resolve_pending();
        }
    }

    fn visit(&mut self, file: File) {
        if self.visited.insert(file) {
            self.pending.extend(use_items(self.db, file));
        }
    }

    /// Tries the pending imports in rounds, until a round learns nothing.
    fn resolve_pending(&mut self) {
        loop {
            let progress = self.visited.len() + self.targets.len();
            self.meanings.clear();
            for item in std::mem::take(&mut self.pending) {
                match self.value_of(item) {
                    Some(Meaning::Namespace(target)) => _ = self.targets.insert(item, target),
                    _ => self.pending.push(item),
                }
            }
            if self.visited.len() + self.targets.len() == progress {
                return;
            }
        }
    }

    fn follow(&mut self, item: Item<'db>) -> Meaning<'db> {
        let itself = Meaning::Item(item);
        match item.kind(self.db) {
            ItemKind::Import => import_target(self.db, item)
                .as_ref()
                .map_or(itself, |&file| Meaning::Namespace(file)),
            ItemKind::Constant if item.header(self.db).parameters.is_empty() => {
                if let Some(&known) = self.meanings.get(&item) {
                    return known;
                }
                self.meanings.insert(item, itself);
                let meaning = self.value_of(item).unwrap_or(itself);
                self.meanings.insert(item, meaning);
                meaning
            }
            _ => itself,
        }
    }

    /// What the value of a constant or the operand of an `import` names, if it is a path.
    fn value_of(&mut self, item: Item<'db>) -> Option<Meaning<'db>> {
        let header = item.header(self.db);
        let Declaration::Value { ty, value } = header.declaration else { return None };
        let meaning = self.path(item, value)?;
        // Any annotation but `Type` may convert a value, and so make another one.
        let is_unconverted =
            ty.is_none_or(|ty| header.code.exprs[ty] == Expr::Builtin(Builtin::AnyType));
        (is_unconverted || matches!(meaning, Meaning::Namespace(_))).then_some(meaning)
    }

    fn path(&mut self, owner: Item<'db>, expr: ExprId) -> Option<Meaning<'db>> {
        let db = self.db;
        let file = owner.file(db);
        let code = &owner.header(db).code;
        ensure_stack(|| match &code.exprs[expr] {
            Expr::Load(load) => load_target(db, file, load).ok().map(Meaning::Namespace),
            Expr::Builtin(builtin) => Some(Meaning::of_builtin(db, file, *builtin)),
            Expr::FileName(name) => Some(self.follow(file_item(db, file, name.clone())?)),
            Expr::OuterName(name) => self.outer_name(file, name),
            Expr::Chain(inner, links) if links.is_empty() => self.path(owner, *inner),
            Expr::Field(base, word) => {
                let Meaning::Namespace(namespace) = self.path(owner, *base)? else { return None };
                let name = code.word(*word);
                match file_item(db, namespace, name.clone()) {
                    Some(item) if namespace == file || item.header(db).is_public => {
                        Some(self.follow(item))
                    }
                    _ if namespace == file.prelude(db) => Meaning::of_builtin_name(db, file, name),
                    _ => None,
                }
            }
            _ => None,
        })
    }

    /// Like [`super::outer_item`], among the imports that are resolved so far.
    fn outer_name(&mut self, file: File, name: &Name) -> Option<Meaning<'db>> {
        let db = self.db;
        self.visit(file);
        let used = use_items(db, file).iter().filter_map(|&item| self.target(item));
        let item = first_public_item(db, used, name)
            .or_else(|| public_item(db, file.prelude(db), name))?;
        Some(self.follow(item))
    }
}

impl<'db> Meaning<'db> {
    fn of_builtin(db: &dyn Db, file: File, builtin: Builtin) -> Meaning<'db> {
        if builtin == Builtin::Prelude {
            Meaning::Namespace(file.prelude(db))
        } else {
            Meaning::Builtin(builtin)
        }
    }

    /// What the compiler itself means by a name.
    pub(super) fn of_builtin_name(db: &dyn Db, file: File, name: &str) -> Option<Meaning<'db>> {
        let builtin = Builtin::from_v1_name(name)?;
        Some(Meaning::of_builtin(db, file, builtin))
    }
}
