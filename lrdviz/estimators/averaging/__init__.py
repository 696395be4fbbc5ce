"""H as an average over many models of the spectrum, each weighed by how well it fits."""
