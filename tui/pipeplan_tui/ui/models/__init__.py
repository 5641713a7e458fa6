"""What the screens show, edit and wait for. Nothing here draws, or imports Textual."""
