//! Uses of bindings that have been moved.

use catalyst_hir::Site;
use catalyst_syntax::{TextRange, TextSize};
use catalyst_ty::problem::MovePath;

use super::{Writer, locate};
use crate::{Code, Diagnostic, Label};

impl<'db> Writer<'_, 'db> {
    pub(super) fn use_after_move(
        &self,
        name: &str,
        moved: Site<'db>,
        path: Option<MovePath<'db>>,
        is_variable: bool,
    ) -> Diagnostic {
        let message = match path {
            None => format!("`{name}` is used after it was moved"),
            Some(_) => format!("`{name}` is used after it may have been moved"),
        };
        let step = path.map(|path| match path {
            MovePath::Branch(choice) => {
                self.at_first_line(choice, "when this takes the branch with the `move`")
            }
            MovePath::Loop(repeated) => {
                self.at_first_line(repeated, "when this loop has run the `move`")
            }
            MovePath::NextTurn(repeated) => {
                self.at_first_line(repeated, "in an earlier turn of this loop")
            }
        });
        let help = match (path, is_variable) {
            (Some(MovePath::NextTurn(_)), true) => {
                format!("assign `{name}` a new value before the turn ends")
            }
            (Some(MovePath::NextTurn(_)), false) => {
                format!("leave the loop after the `move`, or declare `{name}` in it")
            }
            (_, true) => format!("use `{name}` before the `move`, or assign it a new value first"),
            (_, false) => {
                format!("use `{name}` before the `move`, or lend it with `&{name}` instead")
            }
        };
        self.error(Code::UseAfterMove, message)
            .label("used here")
            .related(self.at(moved, "moved here"))
            .related(step)
            .help(help)
    }

    /// A label at the head of a choice or a loop, which would otherwise cover all its branches.
    fn at_first_line(&self, site: Site<'db>, message: &str) -> Label {
        let head = self.text(site).split(['{', '\n']).next().unwrap_or_default().trim_end();
        let range = TextRange::at(site.range(self.db).start(), TextSize::of(head));
        Label { location: locate(self.db, site.item.file(self.db), range), message: message.into() }
    }
}
