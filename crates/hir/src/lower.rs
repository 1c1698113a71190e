//! Syntax to items.

mod code_builder;
mod control_flow;
mod expressions;
mod programs;

use std::collections::hash_map::Entry;

use catalyst_syntax::{
    Parse, TextRange, TextSize, Token,
    ast::{self, AstNode},
    literal,
};
use rustc_hash::FxHashMap;

use self::code_builder::{CodeBuilder, Resolution};
use crate::{
    Body, BodyParameter, Db, Declaration, Expr, Field, File, Header, Item, ItemKind, ItemTree, Name, Nesting,
    Parameter, SourceMap, lookup::ScopedName,
};

pub(crate) fn lower_file<'db>(db: &'db dyn Db, file: File, parse: &Parse) -> ItemTree<'db> {
    let first_errors = parse.errors().iter().rev().filter_map(|error| Some((error.declaration?, error.range.start())));
    let mut lowering = FileLowering {
        db,
        file,
        tree: ItemTree::default(),
        first_errors: first_errors.collect(),
        code: CodeBuilder::new(file_names(parse)),
    };
    for declaration in parse.source_file().declarations() {
        let scope = lowering.code.enter_scope();
        lowering.declaration(declaration);
        lowering.code.leave_scope(scope);
    }
    ItemTree { has_syntax_errors: !parse.errors().is_empty(), ..lowering.tree }
}

/// A nameless constant of a file, whose value is `text`: the way to ask what an expression means in that file's scope.
///
/// It is in no item tree, and all its sites are at the start of the file. The error is why `text` is no expression.
#[salsa::tracked(returns(clone))]
pub fn probe_item<'db>(db: &'db dyn Db, file: File, text: String) -> Result<Item<'db>, String> {
    let probe = catalyst_syntax::parse(&format!("const _ = {text}"));
    let mut declarations = probe.source_file().declarations();
    let value = match (probe.errors(), declarations.next(), declarations.next()) {
        ([error, ..], ..) => return Err(error.message.clone()),
        (_, Some(ast::Declaration::ConstDecl(constant)), None) => constant.value(),
        _ => None,
    };
    let value = value.ok_or("expected one type, constraint or value")?;
    let tree = crate::parse(db, file);
    let mut code = CodeBuilder::new(file_names(&tree));
    let (word, declaration) = (code.missing(), self::value(&mut code, None, Some(value)));
    let (code, ranges) = code.finish();
    let header = Header {
        code,
        word,
        is_public: false,
        is_broken: false,
        parameters: Box::default(),
        declaration,
        guard: None,
        checks: Box::default(),
        is_comptime: false,
        nesting: Nesting::Named,
    };
    let source_map =
        SourceMap { header: ranges.iter().map(|_| TextRange::default()).collect(), ..SourceMap::default() };
    Ok(Item::new(db, file, None, Name::default(), ItemKind::Constant, header, None, source_map, 0.into()))
}

fn file_names(parse: &Parse) -> impl Iterator<Item = &str> {
    parse.source_file().declarations().filter_map(declared_name).map(|name| name.text)
}

fn declared_name(declaration: ast::Declaration<'_>) -> Option<Token<'_>> {
    match declaration {
        ast::Declaration::ConstDecl(it) => it.name(),
        ast::Declaration::VarDecl(it) => it.name(),
        ast::Declaration::FnDecl(it) => it.name(),
        ast::Declaration::ImplDecl(_) => None,
    }
}

struct FileLowering<'db, 'a> {
    db: &'db dyn Db,
    file: File,
    tree: ItemTree<'db>,
    /// Where the syntax error is, by the start of the declaration that it breaks.
    first_errors: FxHashMap<TextSize, TextSize>,
    code: CodeBuilder<'a>,
}

/// What all top-level declarations but functions are made from.
struct Outline<'a> {
    range: TextRange,
    word: Token<'a>,
    name: Name,
    kind: ItemKind,
    is_public: bool,
    parameters: Option<ast::ParamList<'a>>,
    members: Option<ast::MemberList<'a>>,
}

impl<'a> Outline<'a> {
    fn new(range: TextRange, word: Token<'a>, kind: ItemKind, is_public: bool) -> Outline<'a> {
        Outline { range, word, name: word.text.into(), kind, is_public, parameters: None, members: None }
    }
}

impl<'db, 'a> FileLowering<'db, 'a> {
    fn declaration(&mut self, declaration: ast::Declaration<'a>) -> Option<()> {
        match declaration {
            ast::Declaration::FnDecl(it) => {
                let item = self.function(it, None, 0)?;
                self.tree.top_level.push(item);
            }
            ast::Declaration::ConstDecl(it) => self.constant(it)?,
            ast::Declaration::VarDecl(it) => {
                let outline = Outline::new(it.range(), it.name()?, ItemKind::Global, it.is_public());
                self.outlined(outline, |code| value(code, it.ty(), it.value()));
            }
            ast::Declaration::ImplDecl(it) => {
                let mut outline = Outline::new(it.range(), it.keyword()?, ItemKind::Conformance, it.is_public());
                let (contract, implementer) = (it.contract(), it.implementer());
                outline.name = conformance_name(contract, implementer);
                (outline.parameters, outline.members) = (it.parameters(), it.members());
                self.outlined(outline, |code| Declaration::Conformance {
                    contract: code.expr(contract),
                    implementer: code.expr(implementer),
                });
            }
        }
        Some(())
    }

    fn constant(&mut self, constant: ast::ConstDecl<'a>) -> Option<()> {
        let plain = Outline::new(constant.range(), constant.name()?, ItemKind::Constant, constant.is_public());
        let data = |code: &mut CodeBuilder<'a>, members| Declaration::Data { fields: fields(code, members) };
        match constant.definition() {
            None => self.outlined(plain, |code| value(code, constant.ty(), constant.value())),
            Some(ast::Definition::StructDef(it)) => {
                let (parameters, members) = (it.parameters(), it.members());
                self.outlined(Outline { kind: ItemKind::Struct, parameters, members, ..plain }, |code| {
                    data(code, members)
                });
            }
            Some(ast::Definition::EnumDef(it)) => {
                let (parameters, members) = (it.parameters(), it.members());
                self.outlined(Outline { kind: ItemKind::Enum, parameters, members, ..plain }, |code| {
                    data(code, members)
                });
            }
            Some(ast::Definition::ContractDef(it)) => {
                let (parameters, members) = (it.parameters(), it.members());
                self.outlined(Outline { kind: ItemKind::Contract, parameters, members, ..plain }, |code| {
                    Declaration::Contract { bases: it.bases().map(|bases| code.expr(Some(bases))) }
                });
            }
            Some(ast::Definition::ProgramDef(it)) => {
                let kind = if it.is_interface() { ItemKind::Interface } else { ItemKind::Program };
                self.outlined(Outline { kind, members: it.members(), ..plain }, |code| Declaration::Program {
                    interfaces: code.optional_expr(it.interfaces()),
                });
            }
            Some(ast::Definition::Import(it)) => self.outlined(Outline { kind: ItemKind::Import, ..plain }, |code| {
                let bytes = it.path().and_then(|path| literal::string(path.token()?.text).ok());
                Declaration::Import {
                    literal: code.alloc(Expr::Missing, it.path().map_or(it.range(), AstNode::range)),
                    path: bytes.and_then(|bytes| String::from_utf8(bytes).ok()).map(Into::into),
                    is_module: false,
                }
            }),
        }
        Some(())
    }

    fn item(
        &mut self,
        outline: &Outline<'a>,
        parent: Option<Item<'db>>,
        declare: impl FnOnce(&mut CodeBuilder<'a>) -> Declaration,
    ) -> Item<'db> {
        let start = outline.range.start();
        self.code.begin(start);
        let word = self.code.word(Some(outline.word));
        let parameters = self.parameters(outline.parameters, 0);
        let declaration = declare(&mut self.code);
        let (code, ranges) = self.code.finish();
        let is_broken = self.first_errors.contains_key(&start);
        let header = Header {
            code,
            word,
            is_public: outline.is_public,
            is_broken,
            parameters,
            declaration,
            guard: None,
            checks: Box::default(),
            is_comptime: false,
            nesting: Nesting::Named,
        };
        let source_map = SourceMap { header: ranges, body: Box::default(), length: outline.range.len() };
        let item =
            Item::new(self.db, self.file, parent, outline.name.clone(), outline.kind, header, None, source_map, start);
        if outline.kind != ItemKind::Conformance {
            self.register_name(item);
        }
        item
    }

    /// A top-level declaration and its members.
    fn outlined(&mut self, outline: Outline<'a>, declare: impl FnOnce(&mut CodeBuilder<'a>) -> Declaration) {
        let item = self.item(&outline, None, declare);
        self.tree.top_level.push(item);
        self.tree.conformances.extend((outline.kind == ItemKind::Conformance).then_some(item));
        let declared = outline.parameters.map_or(0, |list| list.parameters().count() as u32);
        let (first, inherited) =
            (self.tree.members.len() as u32, declared + u32::from(outline.kind == ItemKind::Contract));
        for member in outline.members.into_iter().flat_map(ast::MemberList::members) {
            let scope = self.code.enter_scope();
            let member = match member {
                ast::Member::FnDecl(it) => self.function(it, Some(item), inherited),
                ast::Member::RecordDecl(it) => self.record(it, item),
                ast::Member::StateDecl(it) => self.state(it, item),
            };
            self.tree.members.extend(member);
            self.code.leave_scope(scope);
        }
        if first < self.tree.members.len() as u32 {
            self.tree.member_ranges.insert(item, (first, self.tree.members.len() as u32));
        }
    }

    /// Declares all parameters before it lowers their types, so that a constraint may name any of them.
    fn parameters(&mut self, list: Option<ast::ParamList<'a>>, mut next_generic: u32) -> Box<[Parameter]> {
        let parameters = || list.into_iter().flat_map(ast::ParamList::parameters);
        let mut lowered: Box<[Parameter]> = parameters()
            .map(|parameter| {
                let is_comptime = parameter.is_comptime();
                let resolution = if is_comptime { Resolution::Generic(next_generic) } else { Resolution::Runtime };
                next_generic += u32::from(is_comptime);
                let word = match parameter.pattern() {
                    Some(pattern) => {
                        pattern.names().for_each(|name| _ = self.code.declare(Some(name), resolution));
                        self.code.alloc(Expr::Missing, pattern.range())
                    }
                    None => self.code.declare(parameter.name(), resolution),
                };
                Parameter { word, is_comptime, is_public: parameter.is_public(), ty: word, default: None }
            })
            .collect();
        for (lowered, parameter) in lowered.iter_mut().zip(parameters()) {
            lowered.ty = self.code.expr(parameter.ty());
        }
        lowered
    }

    fn function(&mut self, it: ast::FnDecl<'a>, parent: Option<Item<'db>>, inherited: u32) -> Option<Item<'db>> {
        let (name, list, block, start) = (it.name()?, it.parameters(), it.body(), it.range().start());
        let error = self.first_errors.get(&start).copied();
        self.code.begin(start);
        let word = self.code.word(Some(name));
        let parameters = self.parameters(list, inherited);
        let declaration = Declaration::Function {
            result: self.code.expr(it.result().and_then(ast::ReturnType::ty)),
            guard: it.guard().map(|guard| self.code.expr(guard.condition())),
            is_extern: it.is_extern(),
            has_body: block.is_some(),
            is_final: it.is_final(),
        };
        let (code, header_ranges) = self.code.finish();
        let is_whole = |error| block.is_some_and(|block| block.range().start() <= error) && it.result().is_some();
        let is_broken = error.is_some_and(|error| !is_whole(error));
        let header = Header {
            code,
            word,
            is_public: it.is_public(),
            is_broken,
            parameters,
            declaration,
            guard: None,
            checks: Box::default(),
            is_comptime: false,
            nesting: Nesting::Named,
        };

        let (body, body_ranges) = block.map(|block| self.body(list, block, error.is_some())).unzip();
        let source_map =
            SourceMap { header: header_ranges, body: body_ranges.unwrap_or_default(), length: it.range().len() };
        let kind = ItemKind::Function;
        let item = Item::new(
            self.db,
            self.file,
            parent,
            name.text.into(),
            kind,
            header,
            body.map(Box::new),
            source_map,
            start,
        );
        self.register_name(item);
        Some(item)
    }

    fn body(
        &mut self,
        list: Option<ast::ParamList<'a>>,
        block: ast::Block<'a>,
        is_broken: bool,
    ) -> (Body, Box<[TextRange]>) {
        let code = &mut self.code;
        let scope = code.enter_scope();
        let runtime = list.into_iter().flat_map(ast::ParamList::parameters).filter(|it| !it.is_comptime());
        let parameters = runtime
            .map(|parameter| match parameter.pattern() {
                Some(pattern) => {
                    BodyParameter::Fields(pattern.names().map(|name| code.bind(Some(name), false)).collect())
                }
                None => BodyParameter::Name(code.bind(parameter.name(), false)),
            })
            .collect();
        // The header has reported these.
        code.forget_duplicates();
        let root = code.block(block);
        code.leave_scope(scope);
        let (code, ranges) = code.finish();
        (Body { code, parameters, root, is_broken }, ranges)
    }

    fn register_name(&mut self, item: Item<'db>) {
        match self.tree.by_name.entry(ScopedName { parent: item.parent(self.db), name: item.name(self.db).clone() }) {
            Entry::Occupied(first) => self.tree.duplicates.push((item, *first.get())),
            Entry::Vacant(entry) => _ = entry.insert(item),
        }
    }
}

fn value<'a>(code: &mut CodeBuilder<'a>, ty: Option<ast::Expr<'a>>, value: Option<ast::Expr<'a>>) -> Declaration {
    Declaration::Value { ty: ty.map(|ty| code.expr(Some(ty))), value: code.expr(value) }
}

fn fields<'a>(code: &mut CodeBuilder<'a>, members: Option<ast::MemberList<'a>>) -> Box<[Field]> {
    let fields: Box<[Field]> = (members.into_iter().flat_map(ast::MemberList::fields))
        .map(|field| Field {
            word: code.word(field.name()),
            ty: field.ty().map(|ty| code.expr(Some(ty))),
            default: code.optional_expr(field.default()),
            is_public: field.is_public(),
            is_private: false,
        })
        .collect();
    code.require_distinct(fields.iter().map(|field| field.word));
    fields
}

fn conformance_name(contract: Option<ast::Expr<'_>>, implementer: Option<ast::Expr<'_>>) -> Name {
    let mut name = smol_str::SmolStrBuilder::new();
    for (part, ending) in [(contract, " for "), (implementer, "")] {
        part.inspect(|part| part.node().for_each_token(&mut |token| name.push_str(token.text)));
        name.push_str(ending);
    }
    name.finish()
}
