//! Attributes that cannot stand where they do.

use catalyst_ty::attributes::Misuse;

use super::Writer;
use crate::{Code, Diagnostic};

impl Writer<'_, '_> {
    pub(super) fn invalid_attribute(&self, misuse: Misuse) -> Diagnostic {
        let error = |message: &str| self.error(Code::InvalidAttribute, message);
        match misuse {
            Misuse::WrongTarget => error("`@resource` stands only before a struct"),
            Misuse::Repeated => error("this struct is already a `@resource`"),
            Misuse::Arguments => error("`@resource` takes no arguments"),
            Misuse::Unsupported => error("this attribute is not supported")
                .note("`@resource` is the only attribute that this compiler implements"),
        }
    }
}
