//! All that depends on the machine.

use cranelift_codegen::{
    isa::{self, OwnedTargetIsa},
    settings::{self, Configurable},
};
use target_lexicon::{Architecture, OperatingSystem, Triple};

use crate::Error;

pub(crate) struct Host {
    pub(crate) isa: OwnedTargetIsa,
    pub(crate) unoptimizing_isa: OwnedTargetIsa,
    /// The C library's variable that holds standard output.
    pub(crate) stdout: &'static str,
    pub(crate) stderr: &'static str,
    /// The section of the functions that run before `main`.
    pub(crate) constructors: &'static str,
}

impl Host {
    pub(crate) fn new() -> Result<Host, Error> {
        let triple = Triple::host();
        let unsupported = || Error::UnsupportedHost(triple.to_string());
        let (stdout, stderr, constructors) = match triple.operating_system {
            OperatingSystem::Linux => ("stdout", "stderr", ".init_array"),
            OperatingSystem::Darwin(_) => {
                ("__stdoutp", "__stderrp", "__DATA,__mod_init_func,mod_init_funcs")
            }
            _ => return Err(unsupported()),
        };
        if !matches!(triple.architecture, Architecture::X86_64 | Architecture::Aarch64(_)) {
            return Err(unsupported());
        }
        // No feature of this processor is asked for, so that the executable runs on all of its
        // kind.
        let builder = isa::lookup(triple.clone()).map_err(|_| unsupported())?;
        let isa = |optimization| builder.finish(flags(optimization)).map_err(|_| unsupported());
        Ok(Host {
            isa: isa("speed")?,
            unoptimizing_isa: isa("none")?,
            stdout,
            stderr,
            constructors,
        })
    }
}

fn flags(optimization: &str) -> settings::Flags {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", optimization),
        ("is_pic", "true"),
        ("enable_verifier", if cfg!(debug_assertions) { "true" } else { "false" }),
        // A frame larger than a page must not step over the end of its stack.
        ("enable_probestack", "true"),
        ("probestack_strategy", "inline"),
        // This passes 128-bit integers as C does.
        ("enable_llvm_abi_extensions", "true"),
        // Debuggers and profilers walk the stack by these.
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
    ] {
        flags.set(name, value).expect("Cranelift has this setting");
    }
    settings::Flags::new(flags)
}
