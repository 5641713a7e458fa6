"""Why a plan treats one pipe as it does."""
