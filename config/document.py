"""YAML text as data that remembers the line of each key."""

from typing import Any

import yaml

from ..models.errors import PlantFileError

KeyPath = tuple[str | int, ...]
_MERGE = "tag:yaml.org,2002:merge"
_Base: Any = getattr(yaml, "CSafeLoader", yaml.SafeLoader)


class _Loader(_Base):  # type: ignore[misc]
    """Leaves dates as text, so that a wrong one is reported with its key like any other value."""


_Loader.add_constructor("tag:yaml.org,2002:timestamp", lambda _, node: node.value)


class Document:
    def __init__(self, content: str | bytes, name: str) -> None:
        self._name = name
        try:
            loader = _Loader(self._decoded(content))
            self._root = loader.get_single_node()
            if not isinstance(self._root, yaml.MappingNode):
                raise PlantFileError(f"{name}, line 1: expected keys such as `assets:`")
            self._refuse_repeated_keys()
            self.data = loader.construct_document(self._root)
        except yaml.MarkedYAMLError as error:
            line = error.problem_mark.line + 1 if error.problem_mark else 1
            hint = "check the indentation (spaces, no tabs) and the quotes"
            raise PlantFileError(f"{name}, line {line}: {error.problem}; {hint}") from error
        except (yaml.YAMLError, ValueError, RecursionError) as error:
            raise PlantFileError(f"{name}: not YAML text: {error}") from error

    def place(self, path: KeyPath) -> str:
        """The file, the line of the deepest key on `path` that is written, and the path."""
        node, line = self._root, 0
        for key in path:
            if isinstance(node, yaml.SequenceNode) and isinstance(key, int):
                node = node.value[key]
                line = node.start_mark.line
            elif isinstance(node, yaml.MappingNode):
                for name, value in node.value:
                    if name.value == str(key):
                        node, line = value, name.start_mark.line
        keys = "".join(f"[{key}]" if isinstance(key, int) else f".{key}" for key in path)
        return f"{self._name}, line {line + 1}: {keys.removeprefix('.')}"

    def _decoded(self, content: str | bytes) -> str:
        if isinstance(content, str):
            return content
        try:
            wide = content.startswith((b"\xff\xfe", b"\xfe\xff"))
            return content.decode("utf-16" if wide else "utf-8-sig")
        except UnicodeDecodeError as error:
            line = content.count(b"\n", 0, error.start) + 1
            raise PlantFileError(
                f"{self._name}, line {line}: not UTF-8 text; save the file as UTF-8"
            ) from error

    def _refuse_repeated_keys(self) -> None:
        # YAML would keep the last silently, and the first may be the limit that someone relies on.
        waiting, seen = [self._root], set()
        while waiting:
            node = waiting.pop()
            if id(node) in seen:
                continue
            seen.add(id(node))
            if isinstance(node, yaml.SequenceNode):
                waiting += node.value
            elif isinstance(node, yaml.MappingNode):
                names = set()
                for key, value in node.value:
                    if key.tag != _MERGE and str(key.value) in names:
                        place = f"{self._name}, line {key.start_mark.line + 1}: {key.value}"
                        raise PlantFileError(f"{place}: this key is written twice; keep one")
                    names.add(str(key.value))
                    waiting.append(value)
