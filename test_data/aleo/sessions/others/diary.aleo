// State in the form that Leo gives it.
program diary.aleo;

mapping balances:
    key as u8.public;
    value as u64.public;

mapping count__:
    key as boolean.public;
    value as u64.public;

mapping log__:
    key as u32.public;
    value as u16.public;

mapping log__len__:
    key as boolean.public;
    value as u32.public;

function fill:
    async fill into r0;
    output r0 as diary.aleo/fill.future;

finalize fill:
    set 5u64 into balances[1u8];
    set 6u64 into count__[false];
    set 7u16 into log__[0u32];
    set 8u16 into log__[1u32];
    set 1u32 into log__len__[false];
