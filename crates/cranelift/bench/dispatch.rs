//! dispatch.cat in Rust. The loops use `while`, since an iterator would slow the unoptimized build
//! down.

use std::{hint::black_box, io::Read};

const ROUNDS: u64 = 50_000_000;

trait Step {
    fn apply(&self, x: u64) -> u64;
    fn twice(&self, x: u64) -> u64 {
        self.apply(self.apply(x))
    }
}

struct Add(u64);
struct Scale(u64);
struct Flip(u64);

impl Step for Add {
    fn apply(&self, x: u64) -> u64 {
        x + self.0
    }
}

impl Step for Scale {
    fn apply(&self, x: u64) -> u64 {
        (x & 0xffffff) * self.0
    }
}

impl Step for Flip {
    fn apply(&self, x: u64) -> u64 {
        x ^ self.0
    }
}

fn run(a: &(impl Step + ?Sized), b: &(impl Step + ?Sized), c: &(impl Step + ?Sized)) -> u64 {
    let mut x = 1;
    let mut round = 0;
    while round < ROUNDS {
        x = c.apply(b.twice(a.apply(x ^ round)));
        round += 1;
    }
    x
}

fn main() -> std::io::Result<()> {
    let mut input = [0; 2];
    std::io::stdin().read_exact(&mut input)?;
    let seed = u64::from(input[1]);
    let a = Add(seed);
    let b = Scale(seed + 2);
    let c = Flip(seed * 3);
    // Without `black_box` the optimizer would see through the vtables, and measure static calls
    // twice.
    let erased: [&dyn Step; 3] = black_box([&a, &b, &c]);
    println!("{}", if input[0] == b's' { run(&a, &b, &c) } else { run(erased[0], erased[1], erased[2]) });
    Ok(())
}
