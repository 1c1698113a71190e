//! The editor features on `.ct` files.

mod completion;
mod decorations;
mod hover;
mod navigation;
mod rename;
mod sweep;

use crate::fixture::Fixture;

const LIBRARY: &str = r#"
//- geo.ct
//! Flat things.
pub const Named = contract { fn name(self: *const Self) []const u8 }
pub const Shape = contract(Named) {
    /// How much it covers.
    fn area(self: *const Self) i32
    fn doubled(self: *const Self) i32 => self.area() * 2
    fn name(self: *const Self) []const u8 => "shape"
}
pub const Square = struct {
    side: i32
    /// Nobody else's business.
    priv id: u8 = 0
    const corners = 4
    priv const secret = 1
    fn area(self: *const Self) i32 => self.side * self.side
    priv fn hidden(self: *const Self) i32 => secret
}
pub impl Square as Shape {}
pub const Show = contract { fn show(self: *const Self) i32 }
const internal = 0
//- loud.ct
const geo = include("geo.ct")
pub impl geo.Square as geo.Show { fn show(self: *const Self) i32 => 100 }
/// Twice as much.
pub fn twice(x: i32) i32 => x * 2
//- facade.ct
pub const twice = include("loud.ct").twice
"#;

/// With `geo.ct` included as `geo`, on the first line.
fn with_geo(text: &str) -> Fixture {
    Fixture::v1(&format!("const geo = include(\"geo.ct\"){text}{LIBRARY}"))
}
