program gold.aleo;

record Coin:
    owner as address.private;
    amount as u64.private;

mapping received:
    key as address.public;
    value as u64.public;

function mint:
    input r0 as u64.private;
    cast self.signer r0 into r1 as Coin.record;
    output r1 as Coin.record;

function renew:
    input r0 as Coin.record;
    cast r0.owner r0.amount into r1 as Coin.record;
    output r1 as Coin.record;

function merge:
    input r0 as Coin.record;
    input r1 as Coin.record;
    add r0.amount r1.amount into r2;
    assert.neq r2 13u64;
    cast r0.owner r2 into r3 as Coin.record;
    output r3 as Coin.record;

function send:
    input r0 as Coin.record;
    input r1 as address.public;
    cast r1 r0.amount into r2 as Coin.record;
    async send r1 r0.amount into r3;
    output r2 as Coin.record;
    output r3 as gold.aleo/send.future;

finalize send:
    input r0 as address.public;
    input r1 as u64.public;
    get.or_use received[r0] 0u64 into r2;
    add r2 r1 into r3;
    set r3 into received[r0];
