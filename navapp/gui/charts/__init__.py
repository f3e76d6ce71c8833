"""What all charts share. `chart` imports pyqtgraph, which is slow, so import it only when one is shown."""
