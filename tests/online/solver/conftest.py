from support.solving import in_process as in_process
