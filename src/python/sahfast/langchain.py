"""LangChain's VectorStore on an index. It needs the extra: pip install "sahfast[langchain]"."""

import functools
import os
import threading
import uuid
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, Self

import numpy as np
from langchain_core.documents import Document
from langchain_core.embeddings import Embeddings
from langchain_core.runnables.config import run_in_executor
from langchain_core.vectorstores import VectorStore
from langchain_core.vectorstores.utils import maximal_marginal_relevance

from ._index import Index, Language, Metric, open
from ._inputs import PathLike
from ._results import Record

_TEXT, _METADATA = "text", "metadata"
_COMPARISONS = {"$eq": "=", "$gt": ">", "$gte": ">=", "$lt": "<", "$lte": "<="}


def _field_of(key: str, value: object) -> str | None:
    """The field that lets a filter see a value. A field has one type and a key need not, so the kind is part of its name."""
    if isinstance(value, np.generic):
        value = value.item()
    kind = "flag" if isinstance(value, bool) else "number" if isinstance(value, int | float) else "text" if isinstance(value, str) else None
    is_too_large = isinstance(value, int) and abs(value) >= 2**63
    return None if kind is None or is_too_large else f"{key}:{kind}"


class _Translation:
    """A filter such as {"year": {"$gte": 2020}, "$or": [...]} as a `where` whose values are all parameters."""

    def __init__(self, known: Mapping[str, str]) -> None:
        self._known = known
        self.params: dict[str, object] = {}

    def all_of(self, conditions: Mapping[str, Any]) -> str:
        if not isinstance(conditions, Mapping):
            raise TypeError(f"a filter must be a dict, not {type(conditions).__name__}")
        return self._join("AND", [self._one(key, value) for key, value in conditions.items()])

    def _one(self, key: str, value: Any) -> str:
        if key in ("$and", "$or"):
            return self._join(key[1:].upper(), [self.all_of(part) for part in value])
        tests = value if isinstance(value, Mapping) else {"$in" if isinstance(value, list) else "$eq": value}
        return self._join("AND", [self._test(key, operator, operand) for operator, operand in tests.items()])

    def _test(self, key: str, operator: str, operand: Any) -> str:
        if operator in ("$ne", "$nin"):
            return f"NOT {self._test(key, '$eq' if operator == '$ne' else '$in', operand)}"
        if operator not in ("$in", *_COMPARISONS):
            raise ValueError(f"a filter has no operator {operator!r}")
        by_field: dict[str, list[object]] = {}
        for value in operand if operator == "$in" else [operand]:
            if (field := _field_of(key, value)) is None:
                raise TypeError(f"a filter compares texts, numbers and booleans, not {type(value).__name__}")
            by_field.setdefault(field, []).append(value)

        tests = []
        for field in filter(self._known.__contains__, by_field):
            name, parameter = '"' + field.replace('"', '""') + '"', f"p{len(self.params)}"
            self.params[parameter] = by_field[field] if operator == "$in" else operand
            # Never unknown, so that its negation passes the documents that lack the key.
            tests.append(f"{name} IS NOT NULL AND {name} {_COMPARISONS.get(operator, 'IN')} @{parameter}")
        return self._join("OR", tests)

    @staticmethod
    def _join(word: str, parts: list[str]) -> str:
        return f"({f' {word} '.join(parts)})" if parts else "TRUE" if word == "AND" else "FALSE"


class SahFastVectorStore(VectorStore):
    """Documents in an index, under their ids as names. With a `path`, each change is saved before it returns.

    Searches take `filter`, a dict of metadata with $eq, $ne, $gt, $gte, $lt, $lte, $in, $nin, $and and $or. Those by text also take
    `hybrid=True`, which adds a search for its words. A score is a distance. The other arguments apply to a new index.
    """

    def __init__(
        self,
        embedding: Embeddings,
        path: PathLike | None = None,
        *,
        metric: Metric = "cosine",
        recall: float = 0.95,
        language: Language = None,
        read_only: bool = False,
    ) -> None:
        self._embedding, self._path, self._writing = embedding, path, threading.Lock()
        self._create = functools.partial(Index.create, recall=recall, metric=metric, keywords=_TEXT, language=language)
        self.index = open(path, writable=not read_only) if path is not None and (read_only or os.path.exists(path)) else None
        """None until there is a document."""
        self._metric = metric if self.index is None else self.index.info.metric

    @property
    def embeddings(self) -> Embeddings:
        return self._embedding

    @classmethod
    def from_texts(
        cls,
        texts: list[str],
        embedding: Embeddings,
        metadatas: list[dict[Any, Any]] | None = None,
        *,
        ids: list[str] | None = None,
        **kwargs: Any,
    ) -> Self:
        store = cls(embedding, **kwargs)
        store.add_texts(texts, metadatas, ids=ids)
        return store

    def add_texts(
        self, texts: Iterable[str], metadatas: list[dict[Any, Any]] | None = None, *, ids: list[str] | None = None, **kwargs: Any
    ) -> list[str]:
        """A text replaces the document that has its id."""
        texts = list(texts)
        names = [name or str(uuid.uuid4()) for name in ids or [""] * len(texts)]
        records = [
            {_TEXT: text, _METADATA: metadata} | {field: value for key, value in metadata.items() if (field := _field_of(key, value))}
            for text, metadata in zip(texts, metadatas or [{}] * len(texts), strict=True)
        ]
        if not texts:
            return []
        vectors = np.asarray(self._embedding.embed_documents(texts), np.float32)
        with self._writing:
            if self.index is None:
                self.index = self._create(vectors.shape[1])
            self.index.upsert(vectors, names=names, fields=records)
            self._save(self.index)
        return names

    def delete(self, ids: list[str] | None = None, **kwargs: Any) -> bool:
        """Removes the documents that have these ids, or that pass `filter`."""
        if (ids is None) == (not kwargs.get("filter")):
            raise ValueError("delete takes either ids or a filter")
        with self._writing:
            if self.index is not None:
                self.index.remove(names=ids, **self._where(self.index, kwargs.get("filter")))
                self._save(self.index)
        return True

    def get_by_ids(self, ids: Sequence[str], /) -> list[Document]:
        if self.index is None:
            return []
        found = [number for number in map(self.index.find, ids) if number is not None]
        return [self._document(record) for record in self.index.get(found, self._stored(self.index)) if record]

    def similarity_search(self, query: str, k: int = 4, **kwargs: Any) -> list[Document]:
        return [document for document, _ in self.similarity_search_with_score(query, k, **kwargs)]

    def similarity_search_with_score(self, query: str, k: int = 4, *, hybrid: bool = False, **kwargs: Any) -> list[tuple[Document, float]]:
        found = self._search(self._embedding.embed_query(query), k, words=query if hybrid else None, **kwargs)
        return [(self._document(record), distance) for record, distance in found]

    def similarity_search_by_vector(self, embedding: list[float], k: int = 4, **kwargs: Any) -> list[Document]:
        return [self._document(record) for record, _ in self._search(embedding, k, **kwargs)]

    def max_marginal_relevance_search(
        self, query: str, k: int = 4, fetch_k: int = 20, lambda_mult: float = 0.5, **kwargs: Any
    ) -> list[Document]:
        return self.max_marginal_relevance_search_by_vector(self._embedding.embed_query(query), k, fetch_k, lambda_mult, **kwargs)

    def max_marginal_relevance_search_by_vector(
        self, embedding: list[float], k: int = 4, fetch_k: int = 20, lambda_mult: float = 0.5, **kwargs: Any
    ) -> list[Document]:
        # No document may go between the search and the reading of its vector.
        with self._writing:
            records = [record for record, _ in self._search(embedding, max(k, fetch_k), **kwargs)]
            vectors = [] if self.index is None else list(self.index.vectors([record.id for record in records]))
        return [self._document(records[row]) for row in maximal_marginal_relevance(np.asarray(embedding), vectors, lambda_mult, k)]

    def close(self) -> None:
        if self.index is not None:
            self.index.close()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _similarity_search_with_relevance_scores(self, query: str, k: int = 4, **kwargs: Any) -> list[tuple[Document, float]]:
        if kwargs.get("hybrid"):
            raise ValueError("a hybrid search has ranks, and no relevance from 0 to 1")
        return super()._similarity_search_with_relevance_scores(query, k, **kwargs)

    async def _asimilarity_search_with_relevance_scores(self, query: str, k: int = 4, **kwargs: Any) -> list[tuple[Document, float]]:
        return await run_in_executor(None, self._similarity_search_with_relevance_scores, query, k, **kwargs)

    def _select_relevance_score_fn(self) -> Callable[[float], float]:
        """The cosine, for embeddings of unit length, with 0 for the unlike."""
        cosines: dict[str | None, Callable[[float], float]] = {
            "cosine": lambda distance: 1 - distance,
            "euclidean": lambda distance: 1 - distance * distance / 2,
            "dot": lambda distance: -distance,
        }
        return lambda distance: min(1.0, max(0.0, cosines[self._metric](distance)))

    def _search(self, vector: list[float], k: int, filter: Mapping[str, Any] | None = None, **options: Any) -> list[tuple[Record, float]]:
        if self.index is None or k == 0:
            return []
        options.pop("score_threshold", None)
        hits = self.index.search(vector, k, select=self._stored(self.index), **self._where(self.index, filter), **options)
        return list(zip(hits.records or [], hits.distances.tolist(), strict=True))

    def _save(self, index: Index) -> None:
        if self._path is not None:
            index.save(self._path)

    @staticmethod
    def _stored(index: Index) -> list[str]:
        return [_TEXT, _METADATA] if len(index) else []

    @staticmethod
    def _where(index: Index, conditions: Mapping[str, Any] | None) -> dict[str, Any]:
        if not conditions:
            return {}
        translation = _Translation(index.info.fields)
        return {"where": translation.all_of(conditions), "params": translation.params}

    @staticmethod
    def _document(record: Record) -> Document:
        return Document(id=record.name, page_content=record.fields[_TEXT], metadata=record.fields[_METADATA])
