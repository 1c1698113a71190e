//! The things that a name can stand for.

use catalyst_hir::{Declaration, Expr, File, Item, ItemKind, Name, Part};
use catalyst_syntax::TextRange;
use catalyst_ty::{
    Db, Head,
    conformance::implemented_operation,
    constant::Constant,
    factory::{FactoryKind, factory_kind},
    fields::fields,
    guard::Assumptions,
    semantics::Referent,
    signature::{Parameter, signature},
};

use super::{Kind, builtins::BuiltIn, dialect::vocabulary, piece::Piece};

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Target<'db> {
    Item(Item<'db>),
    /// The field or variant with this index.
    Field(Item<'db>, u32),
    /// A parameter or a local.
    Binding(Binding<'db>),
    /// A field of a shape, which is known by its name alone.
    ShapeField(Name),
    /// So is an error.
    Error(Name),
    /// And a field of a `dyn record`.
    RecordField(Name),
    /// What the path of an import names.
    File(File),
    BuiltIn(&'static BuiltIn),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Binding<'db> {
    pub(crate) owner: Item<'db>,
    /// Where its name is declared.
    pub(crate) range: TextRange,
    pub(crate) kind: Kind,
    pub(crate) is_mutable: bool,
}

impl<'db> Target<'db> {
    /// The file and range of its declared name, if it has just one.
    pub(crate) fn declaration(&self, db: &'db dyn Db) -> Option<(File, TextRange)> {
        match *self {
            Target::Item(item) => Some((item.file(db), item.name_site(db).range(db))),
            Target::Field(item, index) => Some((
                item.file(db),
                item.header_site(fields(db, item).list[index as usize].word).range(db),
            )),
            Target::Binding(binding) => Some((binding.owner.file(db), binding.range)),
            Target::File(file) => Some((file, TextRange::default())),
            Target::ShapeField(_)
            | Target::Error(_)
            | Target::RecordField(_)
            | Target::BuiltIn(_) => None,
        }
    }

    pub(crate) fn kind(&self, db: &'db dyn Db) -> Kind {
        match *self {
            Target::Item(item) => item_kind(db, item),
            Target::Field(item, _) if item.kind(db) == ItemKind::Enum => Kind::Variant,
            Target::Field(item, _) if item.kind(db) == ItemKind::ErrorSet => Kind::Error,
            Target::Field(..) | Target::ShapeField(_) | Target::RecordField(_) => Kind::Field,
            Target::Binding(binding) => binding.kind,
            Target::Error(_) => Kind::Error,
            Target::File(_) => Kind::Module,
            Target::BuiltIn(built_in) => built_in.kind,
        }
    }

    /// What it takes its name from: an implementation from its operation, and in the dialect a name
    /// in `{ a, b }` from its field.
    pub(crate) fn origin(&self, db: &'db dyn Db) -> Target<'db> {
        let origin = match *self {
            Target::Item(function) => implemented_operation(db, function).map(Target::Item),
            Target::Binding(binding) if binding.kind == Kind::Parameter => {
                destructured_field(db, binding)
            }
            _ => None,
        };
        origin.unwrap_or_else(|| self.clone())
    }
}

/// The declaration that a constant passes on under the same name, as `pub const min = math.min`
/// does, through any number of such steps. Any other item is its own.
pub(crate) fn reexported<'db>(db: &'db dyn Db, item: Item<'db>) -> Item<'db> {
    let step = |item: Item<'db>| {
        let header = item.header(db);
        let Declaration::Value { ty: None, value } = header.declaration else { return None };
        let Expr::Field(_, word) = header.code.exprs[value] else { return None };
        (item.kind(db) == ItemKind::Constant && header.code.word(word) == item.name(db))
            .then_some(())?;
        match Piece::new(db, item, Part::Header)?.facts.referents.get(word)? {
            Referent::Item(next) => Some(next),
            Referent::Field(..) => None,
        }
    };
    let mut seen = rustc_hash::FxHashSet::default();
    std::iter::successors(Some(item), |&it| step(it))
        .take_while(|&it| seen.insert(it))
        .last()
        .unwrap_or(item)
}

fn destructured_field<'db>(
    db: &'db dyn Db,
    Binding { owner, range, .. }: Binding<'db>,
) -> Option<Target<'db>> {
    if vocabulary(db, owner.file(db)).renames_in_patterns {
        return None;
    }
    let is_pattern_around = |pattern: TextRange| pattern != range && pattern.contains_range(range);
    let index = owner
        .header(db)
        .parameters
        .iter()
        .position(|it| is_pattern_around(owner.header_site(it.word).range(db)));
    let signature = signature(db, owner);
    let Parameter::Runtime(ty) = *signature.parameters.get(index?)? else { return None };
    let ty = Assumptions::NONE.assume(db, signature.guard.on_either_surface(db)).normalize(db, ty);
    let name = &owner.file(db).text(db)[range];
    match ty.as_pointer(db).map_or(ty, |(_, pointee)| pointee).head(db) {
        Head::Data(item) => Some(Target::Field(item, fields(db, item).find(name)?.0)),
        Head::Parameter(..) => Some(Target::ShapeField(name.into())),
        _ => None,
    }
}

fn item_kind<'db>(db: &'db dyn Db, item: Item<'db>) -> Kind {
    match item.kind(db) {
        ItemKind::Function if factory_kind(db, item) == Some(FactoryKind::Type) => Kind::Type,
        ItemKind::Function if item.parent(db).is_some() => Kind::Method,
        ItemKind::Function => Kind::Function,
        ItemKind::Struct => Kind::Struct,
        ItemKind::Enum | ItemKind::ErrorSet => Kind::Enum,
        ItemKind::Contract | ItemKind::Interface => Kind::Contract,
        ItemKind::Conformance => Kind::Conformance,
        ItemKind::Global | ItemKind::State => Kind::Global,
        ItemKind::Import | ItemKind::Use | ItemKind::Program => Kind::Module,
        ItemKind::Constant => match Constant::of(db, item) {
            Constant::Type(_) => Kind::Type,
            Constant::Constraint(_) => Kind::Contract,
            Constant::Module(_) => Kind::Module,
            Constant::Generic(named) | Constant::Function(named) | Constant::Program(named) => {
                item_kind(db, named)
            }
            Constant::Builtin(_) => Kind::Function,
            Constant::Value { .. }
            | Constant::Number(_)
            | Constant::Predicate(_)
            | Constant::Error => Kind::Constant,
        },
    }
}
