import pytest
from helpers import sample_trees

SIZES = {
    "bert": {},
    "roberta": {"pad_token_id": 1},
    "electra": {"embedding_size": 16},
    "distilbert": {"hidden_dim": 64},
}


@pytest.fixture(scope="session")
def tiny_encoder(tmp_path_factory):
    """Makes the folder of a small encoder with random weights."""

    def make(family="bert"):
        import torch
        import transformers
        from tokenizers import BertWordPieceTokenizer

        folder = tmp_path_factory.mktemp(family)
        words = sorted({word for found in sample_trees() for word in found.words()} | {"##s"})
        pieces = ["[PAD]", "[MASK]", "[UNK]", "[CLS]", "[SEP]", *words]
        vocabulary = {piece: i for i, piece in enumerate(pieces)}
        BertWordPieceTokenizer(vocabulary, lowercase=False).save(str(folder / "tokenizer.json"))
        config = transformers.AutoConfig.for_model(
            family, vocab_size=len(pieces), hidden_size=32, num_hidden_layers=2, num_attention_heads=2,
            intermediate_size=64, max_position_embeddings=66, initializer_range=0.2, **SIZES.get(family, {}),
        )  # fmt: skip
        torch.manual_seed(0)
        transformers.AutoModel.from_config(config).save_pretrained(folder)
        return folder

    return make


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SPACY_PAD_CACHE", str(tmp_path / "cache"))
    return tmp_path / "cache"
