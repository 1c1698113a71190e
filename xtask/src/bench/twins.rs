//! One dispatch-heavy program in Catalyst, its `.cat` dialect, Rust and Zig.
//!
//! Each unit declares three types with five conformances, and uses them through a generic
//! conformance, a generic function, vtables and an upcast. Every unit feeds the next, so `main`
//! reaches all of it and prints one checksum.

use super::program::{Expectation, Program, each};

/// With this many, a module has about a thousand lines.
pub const UNITS_PER_MODULE: usize = 15;

/// How a language spells the program. `$M` is a module's number, `$N` a unit's, and `$A` and `$B`
/// are its constants.
pub struct Language {
    /// The extension of its files, and the name of its folder.
    pub extension: &'static str,
    core: &'static str,
    unit: &'static str,
    /// A module, around its `$UNITS` and their `$CALLS`.
    module: &'static str,
    call_of_unit: &'static str,
    /// The root file, around its `$IMPORTS` and their `$CALLS`.
    main: &'static str,
    import: &'static str,
    call_of_module: &'static str,
}

/// It uses `preview` for wrapping arithmetic, payloads and `print`.
pub const CATALYST: Language = Language {
    extension: "ct",
    core: include_str!("twins/core.ct.txt"),
    unit: include_str!("twins/unit.ct.txt"),
    module: "import module(\"preview\")\nconst core = include(\"core.ct\")\n$UNITS\n\
        pub fn run(seed: u64) u64 {\n    var sum = seed\n$CALLS    sum\n}\n",
    call_of_unit: "    sum = unit$N(sum)\n",
    main: "import module(\"preview\")\n$IMPORTS\n\
        fn main() void {\n    var sum: u64 = 1\n$CALLS    print(sum)\n}\n",
    import: "const m$M = include(\"m$M.ct\")\n",
    call_of_module: "    sum = m$M.run(sum)\n",
};

pub const DIALECT: Language = Language {
    extension: "cat",
    core: include_str!("twins/core.cat.txt"),
    unit: include_str!("twins/unit.cat.txt"),
    module: "const core = import(\"core.cat\")\n$UNITS\npub fn run(seed: u64) u64 {\n    var sum = seed\n$CALLS    return sum\n}\n",
    call_of_unit: "    sum = unit$N(sum)\n",
    main: "$IMPORTS\nfn main() void {\n    var sum: u64 = 1\n$CALLS    print(sum)\n}\n",
    import: "const m$M = import(\"m$M.cat\")\n",
    call_of_module: "    sum = m$M.run(sum)\n",
};

pub const RUST: Language = Language {
    extension: "rs",
    core: include_str!("twins/core.rs.txt"),
    unit: include_str!("twins/unit.rs.txt"),
    module: "use crate::core;\n$UNITS\npub fn run(seed: u64) -> u64 {\n    let mut sum = seed;\n$CALLS    sum\n}\n",
    call_of_unit: "    sum = unit$N(sum);\n",
    main: "#![allow(warnings)]\nmod core;\n$IMPORTS\nfn main() {\n    let mut sum = 1;\n$CALLS    println!(\"{sum}\");\n}\n",
    import: "mod m$M;\n",
    call_of_module: "    sum = m$M::run(sum);\n",
};

/// It prints through C and has the smallest panic handler, so that Zig needs little of its standard
/// library.
pub const ZIG: Language = Language {
    extension: "zig",
    core: include_str!("twins/core.zig.txt"),
    unit: include_str!("twins/unit.zig.txt"),
    module: "const core = @import(\"core.zig\");\n$UNITS\npub fn run(seed: u64) u64 {\n    var sum = seed;\n$CALLS    return sum;\n}\n",
    call_of_unit: "    sum = unit$N(sum);\n",
    main: "pub const panic = @import(\"std\").debug.no_panic;\nextern fn printf([*:0]const u8, ...) c_int;\n$IMPORTS\n\
        export fn main() c_int {\n    var sum: u64 = 1;\n$CALLS    _ = printf(\"%llu\\n\", sum);\n    return 0;\n}\n",
    import: "const m$M = @import(\"m$M.zig\");\n",
    call_of_module: "    sum = m$M.run(sum);\n",
};

fn constants(unit: usize) -> (u64, u64) {
    (unit as u64 * 2 + 1_000_003, unit as u64 * 7919 % 65_521)
}

impl Language {
    pub fn program(&self, modules: usize, units_per_module: usize) -> Program {
        let for_modules =
            |template: &str| each(modules, |module| template.replace("$M", &module.to_string()));
        let main = self.main.replace("$IMPORTS", &for_modules(self.import));
        let mut files = vec![
            ("main".into(), main.replace("$CALLS", &for_modules(self.call_of_module))),
            ("core".into(), self.core.into()),
        ];
        for module in 0..modules {
            let for_units = |template: &str| {
                each(units_per_module, |index| {
                    let unit = module * units_per_module + index;
                    let (a, b) = constants(unit);
                    template
                        .replace("$N", &unit.to_string())
                        .replace("$A", &a.to_string())
                        .replace("$B", &b.to_string())
                })
            };
            let text = self.module.replace("$CALLS", &for_units(self.call_of_unit));
            files.push((format!("m{module}"), text.replace("$UNITS", &for_units(self.unit))));
        }
        let checksum = (0..modules * units_per_module).fold(1, result_of_unit);
        let files = files
            .into_iter()
            .map(|(stem, text): (String, String)| (format!("{stem}.{}", self.extension), text));
        Program { files: files.collect(), expectation: Expectation::Prints(checksum.to_string()) }
    }
}

/// What a unit computes, without any dispatch.
fn result_of_unit(seed: u64, unit: usize) -> u64 {
    let (a, b) = constants(unit);
    let scale =
        |input: u64| (input.wrapping_mul(a) ^ (input.wrapping_mul(a) >> 29)).wrapping_add(b);
    let mode = |input: u64| if seed.is_multiple_of(2) { input.wrapping_add(a) } else { input ^ b };
    let chain = |input| mode(scale(input));
    let scale_weight = a ^ b;
    let chain_weight = (a ^ b) + b;

    let mut value = seed;
    let mut total = 0u64;
    for _ in 0..3 {
        value = chain(value);
        if value.is_multiple_of(11) {
            value = a;
            break;
        }
        total = total.wrapping_add(value);
    }
    value = scale(scale(value)).wrapping_add(scale_weight) ^ scale_weight;
    value = mode(value).wrapping_mul(3) ^ b;
    value = chain(chain(value)).wrapping_add(chain_weight) ^ chain_weight;
    value.wrapping_add(total)
}
