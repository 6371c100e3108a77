"""The Neo4j login, as a Prefect block."""

from prefect.blocks.core import Block
from pydantic import Field, SecretStr

from graphline.algorithm import InputError


class Neo4jCredentials(Block):
    """A Neo4j login. A run that uses it records a reference to it, never the password.

    Example:
        ```python
        from graphline.flows import Neo4jCredentials

        Neo4jCredentials(username="neo4j", password=input()).save("production")
        ```
    """

    _block_type_name = "Graphline Neo4j Credentials"
    _block_type_slug = "graphline-neo4j-credentials"

    username: str = Field("neo4j", description="The Neo4j user.")
    password: SecretStr = Field(description="That user's password.")

    @property
    def login(self) -> tuple[str, str]:
        """The user and the password in clear, as the Neo4j driver takes them.

        Examples:
            >>> Neo4jCredentials(password="secret").login
            ('neo4j', 'secret')
        """
        return self.username, self.password.get_secret_value()


def reference_to(name: str) -> dict[str, dict[str, str]]:
    """The value of the flow's `credentials` parameter that stands for a saved block."""
    slug = f"{Neo4jCredentials.get_block_type_slug()}/{name}"
    try:
        Neo4jCredentials.load(name)
    except ValueError:
        raise InputError(
            f"The Prefect server has no block {slug}. Save one, or set NEO4J_USERNAME and NEO4J_PASSWORD."
        ) from None
    return {"$ref": {"block_document_slug": slug}}
