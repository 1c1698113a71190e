//! Resources that are copied, or that nothing would dispose of.

use catalyst_ty::Ty;

use super::Writer;
use crate::{Code, Diagnostic, Severity};

impl<'db> Writer<'_, 'db> {
    pub(super) fn not_copyable(&self, ty: Ty<'db>, resource: Ty<'db>, is_movable: bool) -> Diagnostic {
        let why = match ty == resource {
            true => "it is a `@resource`".into(),
            false => format!("it holds `{}`, which is a `@resource`", self.spell(resource)),
        };
        let error = self
            .error(Code::NotCopyable, format!("`{}` cannot be copied", self.spell(ty)))
            .label("this would copy it")
            .note(why);
        match is_movable {
            true => error.advise(self.fix("move it", self.apply_operator(self.site, "move ", ""))),
            false => error.help("take a pointer to it, or read it out through one with `take()`"),
        }
    }

    pub(super) fn not_movable(&self) -> Diagnostic {
        self.error(Code::NotMovable, "`move` takes a whole local or parameter")
            .help("a fresh value needs no `move`, and a part is read out through a pointer with `take()`")
    }

    pub(super) fn unseen_disposal(&self, ty: Ty<'db>) -> Diagnostic {
        let message = format!("no box would see that `{}` is `Disposable`", self.spell(ty));
        let warning = self
            .error(Code::OrphanConformance, message)
            .related(self.at_declaration_of(ty))
            .help("move this impl to the file of the type");
        Diagnostic { severity: Severity::Warning, ..warning }
    }

    pub(super) fn resource_not_disposable(&self, ty: Ty<'db>) -> Diagnostic {
        self.error(Code::ComptimeError, format!("the resource `{}` is not `Disposable`", self.spell(ty)))
            .help("list `Disposable` in its `struct(...)`, and give it a `dispose`")
    }
}
