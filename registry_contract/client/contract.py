"""Encoding calls of a deployed contract, and reading its views.

web3's contract objects build a class for each function, and search the ABI anew at each call,
which takes longer than most nodes take to answer.
"""

from functools import cache
from typing import Any, NamedTuple

from eth_utils.abi import (
    function_abi_to_4byte_selector,
    get_abi_input_types,
    get_abi_output_types,
)

from registry_contract.client.compiled import artifact
from registry_contract.client.node import Call, Node
from registry_contract.client.reads import checksummed


class _Function(NamedTuple):
    selector: bytes
    inputs: list[str]
    outputs: list[str]


class Contract:
    """The contract whose artifact has this name, at a checksummed address."""

    def __init__(self, node: Node, name: str, address: str) -> None:
        self._node, self._address, self._functions = node, address, _functions(name)

    def call(self, function: str, *arguments: Any) -> Call:
        selector, inputs, _ = self._functions[function]
        return Call(self._address, selector + self._node.web3.codec.encode(inputs, arguments))

    def view(
        self,
        function: str,
        *arguments: Any,
        block: int | None = None,
        outputs: list[str] | None = None,
    ) -> Any:
        """The function's one result, or a list of several. `outputs` replaces the ABI's types."""
        web3, types = self._node.web3, outputs or self._functions[function].outputs
        with self._node.asking():
            answer = self._node.result_of(self.call(function, *arguments), block)
            values = [
                checksummed(value) if kind == "address" else value
                for kind, value in zip(types, web3.codec.decode(types, answer), strict=True)
            ]
        return values[0] if len(values) == 1 else values


@cache
def _functions(contract: str) -> dict[str, _Function]:
    return {
        one["name"]: _Function(
            function_abi_to_4byte_selector(one), get_abi_input_types(one), get_abi_output_types(one)
        )
        for one in artifact(contract)["abi"]
        if one["type"] == "function"
    }
