"""A contract for lint-imports, which pyproject.toml names."""

from graphlib import CycleError, TopologicalSorter

from importlinter import Contract, ContractCheck, output


class Facades(Contract):
    def check(self, graph, verbose):
        imports = {module: graph.find_modules_directly_imported_by(module) for module in sorted(graph.modules)}
        faults = [
            f"{importer} reaches into {imported}"
            for importer, modules in imports.items()
            for imported in modules
            if imported.count(".") > 1 and imported.split(".")[:2] != importer.split(".")[:2]
        ]
        try:
            TopologicalSorter(imports).prepare()
        except CycleError as circle:
            faults.append("a circle: " + " <- ".join(circle.args[1]))
        return ContractCheck(kept=not faults, metadata={"faults": faults})

    def render_broken_contract(self, check):
        for fault in check.metadata["faults"]:
            output.print_error(fault)
