// Its record differs from gold's in name, fields, their order and their visibility.
program silver.aleo;

record Bar:
    owner as address.public;
    purity as u8.public;
    amount as u64.private;

mapping received:
    key as address.public;
    value as u64.public;

function mint:
    input r0 as u64.private;
    cast self.signer 99u8 r0 into r1 as Bar.record;
    output r1 as Bar.record;

function send:
    input r0 as Bar.record;
    input r1 as address.public;
    cast r1 r0.purity r0.amount into r2 as Bar.record;
    async send r1 r0.amount into r3;
    output r2 as Bar.record;
    output r3 as silver.aleo/send.future;

finalize send:
    input r0 as address.public;
    input r1 as u64.public;
    set r1 into received[r0];
