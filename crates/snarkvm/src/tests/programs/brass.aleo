// Its record looks just like gold's.
program brass.aleo;

record Coin:
    owner as address.private;
    amount as u64.private;

function mint:
    input r0 as u64.private;
    cast self.signer r0 into r1 as Coin.record;
    output r1 as Coin.record;
