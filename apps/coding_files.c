#include "coding_files.h"

#include "cli.h"
#include "code_file.h"
#include "output_file.h"

int coding_files_open(coding_files *files)
{
    const int status = code_file_open(&files->code, files->spec, files->output_path);
    if (status != CLI_OK)
        return status;
    files->k = bxp_code_k(files->code);
    files->n = bxp_code_n(files->code);
    return input_file_open(&files->input, files->input_path);
}

int coding_files_open_output(coding_files *files)
{
    return output_file_open(&files->output, files->output_path, files->input_path);
}

int coding_files_close(coding_files *files, int status)
{
    status = output_file_close(files->output, files->output_path, status);
    if (files->input)
        fclose(files->input);
    bxp_code_destroy(files->code);
    return status;
}
