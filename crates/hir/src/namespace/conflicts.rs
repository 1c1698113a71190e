//! Names that a file's declarations, its imports and the prelude give two meanings.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    public_item,
    resolver::{Meaning, Resolver},
    use_target,
};
use crate::{Db, Declaration, File, Item, ItemKind, Name, Site, item_tree, preview_file};

#[derive(Clone, Debug, PartialEq, Eq, salsa::SalsaValue)]
pub struct NameConflict<'db> {
    /// The name of the later declaration, or the operand of the later `import`.
    pub site: Site<'db>,
    pub name: Name,
    /// What gave the name its first meaning. It is `None` for a built-in name and for `prelude`.
    pub first: Option<Site<'db>>,
}

/// The top-level declarations and imports that give a name a second, different meaning, in order.
///
/// Two declarations of one name in the file itself are in [`crate::ItemTree::duplicates`] instead.
pub fn name_conflicts<'db>(db: &'db dyn Db, file: File) -> &'db [NameConflict<'db>] {
    if file.has_modules(db) && file != file.prelude(db) { find_conflicts(db, file) } else { &[] }
}

#[salsa::tracked(returns(deref))]
fn find_conflicts(db: &dyn Db, file: File) -> Vec<NameConflict<'_>> {
    let mut scope = FileScope {
        db,
        file,
        resolver: Resolver::new(db),
        names: FxHashMap::default(),
        conflicts: Vec::new(),
    };
    // The names of `preview` yield to all others, so they conflict with none.
    let mut imported = FxHashSet::from_iter([file, preview_file(db), file.prelude(db)]);
    for &item in &item_tree(db, file).top_level {
        if item.kind(db) != ItemKind::Use {
            scope.declare(item);
        } else if let Some(target) = use_target(db, item).filter(|&target| imported.insert(target))
            && let Declaration::Value { value, .. } = item.header(db).declaration
        {
            scope.import(target, item.header_site(value));
        }
    }
    scope.conflicts
}

struct FileScope<'db> {
    db: &'db dyn Db,
    file: File,
    resolver: Resolver<'db>,
    /// The first declaration of each name, and the place in this file that brought it in.
    names: FxHashMap<&'db Name, (Item<'db>, Site<'db>)>,
    conflicts: Vec<NameConflict<'db>>,
}

impl<'db> FileScope<'db> {
    fn declare(&mut self, item: Item<'db>) {
        let name = item.name(self.db);
        if item_tree(self.db, self.file).get(None, name) != Some(item) {
            return;
        }
        let site = item.name_site(self.db);
        match self.predefined(name) {
            Some((meaning, _)) if meaning == self.resolver.meaning(item) => {}
            Some((_, first)) => {
                self.conflicts.push(NameConflict { site, name: name.clone(), first })
            }
            None => self.add(item, site),
        }
    }

    fn import(&mut self, namespace: File, site: Site<'db>) {
        for &item in &item_tree(self.db, namespace).top_level {
            let name = item.name(self.db);
            // A conflict with the prelude is reported once, in the file that declares the name.
            if public_item(self.db, namespace, name) == Some(item)
                && self.predefined(name).is_none()
            {
                self.add(item, site);
            }
        }
    }

    fn add(&mut self, item: Item<'db>, site: Site<'db>) {
        let name = item.name(self.db);
        let (earlier, first) = *self.names.entry(name).or_insert((item, site));
        if earlier != item && self.resolver.meaning(earlier) != self.resolver.meaning(item) {
            self.conflicts.push(NameConflict { site, name: name.clone(), first: Some(first) });
        }
    }

    /// What every file starts with under a name, and where the prelude declares it.
    fn predefined(&mut self, name: &Name) -> Option<(Meaning<'db>, Option<Site<'db>>)> {
        match public_item(self.db, self.file.prelude(self.db), name) {
            Some(item) => Some((self.resolver.meaning(item), Some(item.name_site(self.db)))),
            None => Some((Meaning::of_builtin_name(self.db, self.file, name)?, None)),
        }
    }
}
