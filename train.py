"""Run an experiment: `python train.py experiment=across_corpus`."""

from winnow_torch.app.main import main

if __name__ == "__main__":
    main()
