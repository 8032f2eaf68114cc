import asyncio

import pytest
from langchain_core.documents import Document
from langchain_core.embeddings import DeterministicFakeEmbedding
from langchain_core.indexing import InMemoryRecordManager
from langchain_core.indexing import index as synchronise
from langchain_core.vectorstores import InMemoryVectorStore
from sahfast.langchain import SahFastVectorStore

EMBEDDING = DeterministicFakeEmbedding(size=16)
DOCUMENTS = [
    Document(id="a", page_content="the XR-200 pump", metadata={"page": 1, "draft": True, "tags": ["x"], "more": {"deep": [1.5, None]}}),
    Document(id="b", page_content="a preface", metadata={"page": "iv", 'odd "key"': "o'hara"}),
    Document(id="c", page_content="an index", metadata={"page": 2.5, "text": "its own"}),
    Document(id="d", page_content=""),
]


@pytest.fixture
def store() -> SahFastVectorStore:
    return SahFastVectorStore.from_documents(DOCUMENTS, EMBEDDING)


def test_it_answers_as_langchains_own_store(store):
    reference = InMemoryVectorStore.from_documents(DOCUMENTS, EMBEDDING)
    ours, theirs = (each.similarity_search_with_score("a pump", k=9) for each in (store, reference))
    assert [document for document, _ in ours] == [document for document, _ in theirs]
    assert [1 - distance for _, distance in ours] == pytest.approx([cosine for _, cosine in theirs], abs=1e-3)
    assert store.max_marginal_relevance_search("a pump", k=3) == reference.max_marginal_relevance_search("a pump", k=3)
    assert store.get_by_ids(["c", "absent", "a"]) == reference.get_by_ids(["c", "absent", "a"])


@pytest.mark.parametrize(
    ("condition", "ids"),
    [
        ({"page": 1}, "a"),
        ({"page": {"$gt": 1, "$lte": 3}}, "c"),
        ({"page": {"$in": ["iv", 2.5, 7]}}, "bc"),
        ({"page": {"$ne": 1}}, "bcd"),
        ({"$or": [{"draft": True}, {'odd "key"': "o'hara"}]}, "ab"),
        ({"absent": 1}, ""),
        ({"absent": {"$nin": [1]}, "text": "its own"}, "c"),
    ],
)
def test_a_filter_sees_metadata_of_any_type(store, condition, ids):
    assert "".join(sorted(document.id for document in store.similarity_search("q", filter=condition))) == ids


def test_changes_last_in_a_file(tmp_path):
    with SahFastVectorStore(EMBEDDING, tmp_path / "store.sahx") as store:
        assert (store.similarity_search("q"), store.get_by_ids(["a"]), store.delete(["a"]), store.add_texts([])) == ([], [], True, [])
        made = store.add_documents([*DOCUMENTS, Document("no id")])[-1]
        store.add_texts(["replaced"], ids=["a"])
        store.delete(["b", "absent"])
        store.delete(filter={"page": 2.5})
        with pytest.raises(ValueError, match="ids or a filter"):
            store.delete()
    with SahFastVectorStore(EMBEDDING, tmp_path / "store.sahx", read_only=True) as store:
        assert {document.id: document.page_content for document in store.similarity_search("q")} == {
            "a": "replaced",
            "d": "",
            made: "no id",
        }


def test_retrievers_hybrid_search_and_the_async_forms(store):
    close = store.as_retriever(search_type="similarity_score_threshold", search_kwargs={"score_threshold": 0.99})
    assert close.invoke("a preface") == asyncio.run(close.ainvoke("a preface")) == [DOCUMENTS[1]]
    assert store.as_retriever(search_kwargs={"k": 1, "hybrid": True}).invoke("xr-200") == [DOCUMENTS[0]]
    assert asyncio.run(store.adelete(["a", "b", "c", "d"]))
    assert asyncio.run(store.amax_marginal_relevance_search("q")) == []


def test_langchains_indexing_keeps_it_in_step():
    store, manager = SahFastVectorStore(EMBEDDING), InMemoryRecordManager("test")
    synchronise(DOCUMENTS, manager, store, cleanup="full", key_encoder="sha256")
    synchronise(DOCUMENTS[:1], manager, store, cleanup="full", key_encoder="sha256")
    assert [document.page_content for document in store.similarity_search("q")] == [DOCUMENTS[0].page_content]
