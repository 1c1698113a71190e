"""Times the loops of speed.rs in Python."""

import timeit

ROUNDS = 10_000_000


def integers():
    total = 0
    for index in range(ROUNDS):
        total = (total + index * 3) % 1_000_003
    return total


def array():
    total, elements = 0, [0] * 1024
    for index in range(ROUNDS):
        at = index & 1023
        elements[at] = index
        total ^= elements[at]
    return total


def mix(left, right):
    return left ^ right


def static_calls():
    total = 0
    for index in range(ROUNDS):
        total = mix(total, index)
    return total


class Stepper:
    def __init__(self):
        self.amount = 3

    def step(self, total):
        return total + self.amount


def dynamic_calls():
    total, stepper = 0, Stepper()
    for _ in range(ROUNDS):
        total = stepper.step(total)
    return total


for loop in integers, array, static_calls, dynamic_calls:
    best = min(timeit.repeat(loop, number=1, repeat=5))
    print(f"{loop.__name__:14} {best * 1000:5.0f} ms  {loop()}")
